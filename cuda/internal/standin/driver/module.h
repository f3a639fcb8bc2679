// The parser of PTX. It leaves it to ptxas to check declarations and types.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <string>

#include "operations.h"

struct Function;

struct Instruction {
    enum Kind : char { Compute, Branch, Call, Barrier, Return, Trap } kind = Compute;
    bool wanted = true; // of the guard
    int guard = 0;
    int operands[5] = {}; // a branch has its target; a call has its result and arguments
    union {
        Operation operation = nullptr;
        Function *callee;
    };
};

// Everything that an instruction names is a register: constants, addresses of variables,
// and each eight bytes of a parameter too.
struct Function {
    enum { always, threadIndex, blockIndex, blockSize, special };
    static constexpr int parameterRegisters = 2; // enough for the largest result

    std::vector<Instruction> code;
    std::vector<Word> initial = {1, 0, 0, 0}; // a thread's registers
    std::vector<int> parameters;
    int result = 0;
    bool isKernel = false;

    std::vector<Word> registers; // of all the threads of a block
};

struct Module {
    std::map<std::string, Function> functions;
    std::deque<Allocation> globals, locals;
    size_t sharedBytes = 0;
};

class Parser {
  public:
    Parser(const char *text, Module &module, const void *context) : rest(text), module(module), context(context) {
        for (advance(); !token.empty();) declaration();
    }

  private:
    const char *rest;
    Module &module;
    const void *context;
    std::string token;
    std::map<std::string, Word> variables;

    // Of the function in progress.
    Function *function = nullptr;
    std::map<std::string, int> registers, labels;
    std::vector<std::pair<size_t, std::string>> branches;

    void expect(bool ok, const std::string &what) { require(ok, ok ? "" : ("the PTX has " + what).c_str()); }

    void advance() {
        auto inWord = [](char c) { return c && (std::isalnum(c) || std::strchr("_.$%-", c)); };
        while (std::isspace(*rest) || (rest[0] == '/' && rest[1] == '/')) rest += *rest == '/' ? std::strcspn(rest, "\n") : 1;
        const char *start = rest;
        while (inWord(*rest)) rest++;
        if (rest == start && *rest) rest++;
        token.assign(start, rest);
    }

    std::string take() {
        expect(!token.empty(), "a sudden end");
        std::string taken = token;
        advance();
        return taken;
    }

    bool accept(const char *wanted) { return token == wanted && (advance(), true); }

    void declaration() {
        std::string word = take();
        if (word == ".version" || word == ".target" || word == ".address_size") take();
        else if (word == ".global" || word == ".shared") variable(word == ".shared");
        else if (word == ".func" || word == ".entry") definition(word == ".entry");
        else expect(word == ".visible" || word == ".weak", "the unknown directive " + word);
    }

    // declared returns the name that follows a type, and the bytes that it takes.
    std::pair<std::string, size_t> declared() {
        if (accept(".align")) take();
        size_t bytes = std::stoi(take().substr(2)) / 8;
        std::string name = take();
        if (accept("[")) bytes *= std::stoi(take()), take();
        return {name, bytes};
    }

    static Word number(const std::string &text) {
        return text.starts_with("0d") ? std::stoull(text.substr(2), nullptr, 16) : std::stoull(text, nullptr, 0);
    }

    void variable(bool isShared) {
        auto [name, bytes] = declared();
        if (isShared) {
            variables[name] = std::exchange(module.sharedBytes, (module.sharedBytes + bytes + 15) / 16 * 16);
        } else {
            Allocation &memory = module.globals.emplace_back(bytes, context);
            variables[name] = memory.address;
            if (accept("=")) initialise(memory);
        }
        expect(accept(";"), "an unknown kind of variable");
    }

    // Only a function without barriers has any, so the threads can take turns with one copy.
    void localVariable() {
        auto [name, bytes] = declared();
        variables[name] = module.locals.emplace_back(bytes, context).address;
        expect(accept(";"), "an unknown kind of local variable");
    }

    void initialise(Allocation &memory) {
        if (!accept("{")) {
            Word value = number(take());
            std::memcpy(memory.start(), &value, std::min(memory.size, sizeof value));
            return;
        }
        for (char *byte = memory.start(); !accept("}"); accept(",")) *byte++ = char(number(take())); // NVRTC lists bytes
    }

    int parameter(bool isArgument = false) {
        auto [name, bytes] = declared();
        expect(bytes <= 8 * Function::parameterRegisters, "a large parameter");
        expect(bytes == 8 || !isArgument, "an argument that has not the 64 bits that gorgonia.org/cu passes");
        int first = registers[name] = function->initial.size();
        function->initial.resize(first + Function::parameterRegisters);
        return first;
    }

    void definition(bool isKernel) {
        Function parsed{.isKernel = isKernel};
        function = &parsed, labels.clear(), branches.clear();
        registers = {{"%tid.x", Function::threadIndex}, {"%ctaid.x", Function::blockIndex}, {"%ntid.x", Function::blockSize}};
        if (accept("(")) take(), parsed.result = parameter(), take();
        std::string name = take();
        for (take(); !accept(")"); accept(",")) take(), parsed.parameters.push_back(parameter(isKernel));
        while (token != "{" && token != ";") take();
        if (accept(";")) return;

        for (int depth = 0; token != "}" || depth > 1;) {
            if (accept("{")) depth++;
            else if (accept("}")) depth--;
            else statement();
        }
        take();
        for (auto &[at, label] : branches) parsed.code[at].operands[0] = labels.at(label);
        module.functions[name] = std::move(parsed);
    }

    void statement() {
        Instruction in;
        if (accept("@")) in.wanted = !accept("!"), in.guard = operand();
        std::string word = take();
        if (accept(":")) {
            labels[word] = function->code.size();
            return;
        }
        if (word == ".shared") return variable(true);
        if (word == ".local") return localVariable();

        if (word == ".param") parameter();
        else if (word == ".reg" || word == ".pragma") while (token != ";") take();
        else if (word == "bra" || word == "bra.uni") branches.emplace_back(function->code.size(), take()), emit(in, in.Branch);
        else if (word == "call" || word == "call.uni") call(in);
        else if (word == "bar.sync") expect(take() == "0", "a named barrier"), emit(in, in.Barrier);
        else if (word == "ret") emit(in, in.Return);
        else if (word == "trap") emit(in, in.Trap);
        else computation(in, word);
        expect(accept(";"), "an unknown form of " + word);
    }

    void emit(Instruction in, Instruction::Kind kind) {
        in.kind = kind;
        function->code.push_back(in);
    }

    void emit(Instruction in, const std::string &name, const std::vector<int> &operands) {
        in.operation = Operations::find(name);
        expect(in.operation && operands.size() <= std::size(in.operands), "the unknown instruction " + name);
        std::ranges::copy(operands, in.operands);
        function->code.push_back(in);
    }

    int constant(Word value) {
        function->initial.push_back(value);
        return function->initial.size() - 1;
    }

    int operand() {
        std::string name = take();
        if (registers.contains(name)) return registers[name];
        constexpr Word undefined = 0x7b7b7b7b7b7b7b7b;
        expect(name.find('.') == name.npos, "the unknown register " + name);
        return registers[name] = constant(name[0] == '%' ? undefined : variables.contains(name) ? variables[name] : number(name));
    }

    // list returns the operands in braces, or else just one.
    std::vector<int> list() {
        if (!accept("{")) return {operand()};
        std::vector<int> operands;
        for (; !accept("}"); accept(",")) operands.push_back(operand());
        return operands;
    }

    void call(Instruction in) {
        int count = 1;
        take(), in.operands[0] = operand(), take(), take();
        in.callee = &module.functions[take()];
        for (take(), take(); !accept(")"); accept(",")) {
            expect(count < int(std::size(in.operands)), "a call with many arguments");
            in.operands[count++] = operand();
        }
        emit(in, in.Call);
    }

    void computation(Instruction in, const std::string &name) {
        if (name == "atom.global.cas.b64") return compareAndSwap(in, name);
        if (name.starts_with("ld.") || name.starts_with("st.")) return access(in, name);
        std::vector<int> operands = list();
        size_t results = operands.size();
        while (accept(",")) std::ranges::copy(list(), std::back_inserter(operands));
        if (name != "mov.b64" || operands.size() == 2) return emit(in, name, operands);
        if (results == 1) return emit(in, "join", operands);
        emit(in, "mov.b32", {operands[0], operands[2]});
        emit(in, "upper", {operands[1], operands[2]});
    }

    void compareAndSwap(Instruction in, const std::string &name) {
        std::vector<int> operands = {operand()};
        take(), take(), operands.push_back(operand()), take();
        while (accept(",")) operands.push_back(operand());
        emit(in, name, operands);
    }

    // access makes an instruction for each element of a vector.
    void access(Instruction in, std::string name) {
        bool isLoad = name[0] == 'l';
        std::vector<int> values;
        if (isLoad) values = list(), take();
        take();
        int base = operand();
        Word offset = accept("+") ? number(take()) : 0, width = name.ends_with("64") ? 8 : 4;
        take();
        if (!isLoad) take(), values = list();
        if (values.size() > 1) name.erase(name.rfind(".v"), 3);

        for (int value : values) {
            if (name.substr(2).starts_with(".param.")) {
                expect(offset % 8 == 0, "a parameter with small parts");
                int part = base + offset / 8;
                emit(in, "mov" + name.substr(name.rfind('.')), isLoad ? std::vector{value, part} : std::vector{part, value});
            } else {
                emit(in, name, isLoad ? std::vector{value, base, constant(offset)} : std::vector{base, constant(offset), value});
            }
            offset += width;
        }
    }
};
