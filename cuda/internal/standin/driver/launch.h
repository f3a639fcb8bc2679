// The execution of a kernel: one block at a time, and in it one thread at a time, from
// each barrier to the next.
#pragma once

#include <numeric>
#include <random>
#include <span>

#include "../state.h"
#include "module.h"

// proceed runs a thread from an instruction on. It returns the one after the barrier at
// which the thread waits, or null if it has ended.
inline const Instruction *proceed(const Function &function, const Instruction *in, Word *registers) {
    for (;; in++) {
        if ((registers[in->guard] != 0) != in->wanted) continue;
        if (in->kind == in->Compute) [[likely]] {
            in->operation(registers, in->operands);
        } else if (in->kind == in->Branch) {
            in = function.code.data() + in->operands[0] - 1;
        } else if (in->kind == in->Call) {
            Function &callee = *in->callee;
            require(!callee.code.empty(), "the PTX calls a function that it does not define");
            Word *frame = callee.initial.data(); // no function is recursive
            for (size_t k = 0; k < callee.parameters.size(); k++) frame[callee.parameters[k]] = registers[in->operands[k + 1]];
            require(!proceed(callee, callee.code.data(), frame), "the PTX has a barrier in a function");
            std::copy_n(frame + callee.result, Function::parameterRegisters, registers + in->operands[0]);
        } else if (in->kind == in->Trap) {
            throw Fault{"a trap"};
        } else {
            return in->kind == in->Barrier ? in + 1 : nullptr;
        }
    }
}

inline std::vector<unsigned> inOrder(unsigned count, long long order) {
    static std::minstd_rand random;
    std::vector<unsigned> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    if (order == standinBackwards) std::ranges::reverse(numbers);
    if (order == standinShuffled) std::shuffle(numbers.begin(), numbers.end(), random);
    return numbers;
}

inline void runBlock(Function &kernel, unsigned block, std::span<const unsigned> threads) {
    turns.block = turns.turn + 1;
    for (const Instruction *start = kernel.code.data(), *end = nullptr; start; start = end) {
        turns.phase = turns.turn + 1;
        for (unsigned thread : threads) {
            require(++turns.turn != 0, "the turns have run out");
            Word *registers = &kernel.registers[thread * kernel.initial.size()];
            registers[Function::blockIndex] = block;
            const Instruction *reached = proceed(kernel, start, registers);
            if (thread != threads[0] && reached != end) throw Fault{"a barrier that only some of a block's threads reach"};
            end = reached;
        }
    }
}

// launch throws the first Fault.
inline void launch(Module &module, Function &kernel, unsigned blocks, unsigned threads, std::span<void *> arguments,
                   long long order) {
    while (kernel.registers.size() < threads * kernel.initial.size()) {
        kernel.registers.insert(kernel.registers.end(), kernel.initial.begin(), kernel.initial.end());
    }
    for (unsigned thread = 0; thread < threads; thread++) {
        Word *registers = &kernel.registers[thread * kernel.initial.size()];
        registers[Function::threadIndex] = thread, registers[Function::blockSize] = threads;
        for (size_t k = 0; k < arguments.size(); k++) registers[kernel.parameters[k]] = *static_cast<Word *>(arguments[k]);
    }
    turns.launch = turns.turn + 1;
    for (unsigned block : inOrder(blocks, order)) {
        shared.forget(module.sharedBytes);
        runBlock(kernel, block, inOrder(threads, order));
    }
}
