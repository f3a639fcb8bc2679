// What each PTX instruction does, control flow aside. An instruction that is missing here
// is refused, as is any whose bits could differ from Go's: those with no rounding mode,
// approximations, and the minimum and maximum of floats.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <string>
#include <unordered_map>
#include <utility>

#include "memory.h"

// An Operation is given a thread's registers, and the numbers of its operands among them.
using Operation = void (*)(Word *registers, const int *operands);

template <typename T> T fromWord(Word word) {
    if constexpr (std::is_same_v<T, double>) return std::bit_cast<double>(word);
    else return static_cast<T>(word);
}

template <typename T> Word toWord(T value) {
    if constexpr (std::is_same_v<T, double>) return std::bit_cast<Word>(value);
    else return static_cast<Word>(value);
}

class Operations {
  public:
    static Operation find(const std::string &name) {
        static const Operations &all = *new Operations;
        auto found = all.table.find(name);
        return found == all.table.end() ? nullptr : found->second;
    }

  private:
    std::unordered_map<std::string, Operation> table;

    Operations() {
        integers<int32_t, int64_t>("s32"), integers<uint32_t, uint64_t>("u32");
        integers<int64_t, __int128>("s64"), integers<uint64_t, unsigned __int128>("u64");
        bits<uint32_t>("b32"), bits<uint64_t>("b64");
        predicates(), floats();

        define("shf.l.wrap.b32", [](uint32_t low, uint32_t high, uint32_t n) { return join(low, high) << n % 32 >> 32; });
        define("shf.r.wrap.b32", [](uint32_t low, uint32_t high, uint32_t n) { return uint32_t(join(low, high) >> n % 32); });
        define("cvta.to.global.u64", [](Word address) { return address; });
        define("cvta.global.u64", [](Word address) { return address; });
        define("ld.volatile.global.u64", [](Word a, Word k) { return unordered<Word>(a + k); });
        define("atom.global.cas.b64", [](Word address, Word expected, Word replacement) {
            Word &word = unordered<Word>(address);
            return std::exchange(word, word == expected ? replacement : word);
        });

        // The parser turns a mov with braces into these.
        define("join", [](uint32_t low, uint32_t high) { return join(low, high); });
        define("upper", [](Word a) { return a >> 32; });
    }

    static Word join(uint32_t low, uint32_t high) { return Word(high) << 32 | low; }

    // define makes an instruction of a lambda. Its result, if it has one, is the first operand.
    template <typename F> void define(const std::string &name, F) { table[name] = wrap<F>(&F::operator()); }

    template <typename F, typename Result, typename... Sources> static Operation wrap(Result (F::*)(Sources...) const) {
        return [](Word *r, const int *operands) {
            [&]<size_t... I>(std::index_sequence<I...>) {
                if constexpr (std::is_void_v<Result>) F{}(fromWord<Sources>(r[operands[I]])...);
                else r[operands[0]] = toWord(F{}(fromWord<Sources>(r[operands[I + 1]])...));
            }(std::index_sequence_for<Sources...>{});
        };
    }

    template <typename T> static T &unordered(Word address) {
        return Allocation::at(address).unordered<T>(Allocation::offsetOf(address));
    }

    // An address is two operands, a base and an offset.
    template <typename T> void moves(const std::string &type) {
        define("mov." + type, [](T a) { return a; });
        define("selp." + type, [](T a, T b, bool first) { return first ? a : b; });
        define("ld.shared." + type, [](uint32_t a, uint32_t k) { return shared.load<T>(a + k, turns.block); });
        define("st.shared." + type, [](uint32_t a, uint32_t k, T value) { shared.store(a + k, value); });
        define("ld.global.nc." + type,
               [](Word a, Word k) { return Allocation::at(a + k).loadConstant<T>(Allocation::offsetOf(a + k)); });
        define("ld.local." + type, [](Word a, Word k) { return unordered<T>(a + k); });
        define("st.local." + type, [](Word a, Word k, T value) { unordered<T>(a + k) = value; });
        for (std::string space : {"global.", ""}) {
            define("ld." + space + type, [](Word a, Word k) { return Allocation::at(a + k).load<T>(Allocation::offsetOf(a + k)); });
            define("st." + space + type,
                   [](Word a, Word k, T value) { Allocation::at(a + k).store(Allocation::offsetOf(a + k), value); });
        }
    }

    template <typename T> void comparisons(const std::string &type) {
        define("setp.eq." + type, [](T a, T b) { return a == b; });
        define("setp.ne." + type, [](T a, T b) { return a < b || a > b; });
        define("setp.lt." + type, [](T a, T b) { return a < b; });
        define("setp.le." + type, [](T a, T b) { return a <= b; });
        define("setp.gt." + type, [](T a, T b) { return a > b; });
        define("setp.ge." + type, [](T a, T b) { return a >= b; });
    }

    template <typename T, typename Wide> void integers(const std::string &type) {
        constexpr uint32_t width = 8 * sizeof(T);
        moves<T>(type), comparisons<T>(type);
        define("add." + type, [](T a, T b) { return a + b; });
        define("sub." + type, [](T a, T b) { return a - b; });
        define("neg." + type, [](T a) { return -a; });
        define("min." + type, [](T a, T b) { return std::min(a, b); });
        define("max." + type, [](T a, T b) { return std::max(a, b); });
        define("mul.lo." + type, [](T a, T b) { return a * b; });
        define("mul.hi." + type, [](T a, T b) { return T(Wide(a) * b >> width); });
        define("mul.wide." + type, [](T a, T b) { return Wide(a) * b; });
        define("mad.lo." + type, [](T a, T b, T c) { return a * b + c; });
        define("div." + type, [](T a, T b) { return b ? a / b : throw Fault{"a division by zero"}; });
        define("rem." + type, [](T a, T b) { return b ? a % b : throw Fault{"a division by zero"}; });
        define("shr." + type, [](T a, uint32_t n) { return T(Wide(a) >> std::min(n, +width)); });
        define("bfe." + type, [](T a, uint8_t first, uint8_t length) {
            require(length > 0 && first + length <= int(width), "a bit field is beyond what the stand-in knows");
            return T(a << (width - first - length)) >> (width - length);
        });
        define("cvt.s32." + type, [](T a) { return int32_t(a); });
        define("cvt.u32." + type, [](T a) { return uint32_t(a); });
        define("cvt.s64." + type, [](T a) { return int64_t(a); });
        define("cvt.u64." + type, [](T a) { return uint64_t(a); });
        define("cvt.rn.f64." + type, [](T a) { return double(a); });
    }

    template <typename T> void bits(const std::string &type) {
        moves<T>(type), comparisons<T>(type);
        define("and." + type, [](T a, T b) { return a & b; });
        define("or." + type, [](T a, T b) { return a | b; });
        define("xor." + type, [](T a, T b) { return a ^ b; });
        define("not." + type, [](T a) { return ~a; });
        define("shl." + type, [](T a, uint32_t n) { return n < 8 * sizeof(T) ? a << n : 0; });
        define("shr." + type, [](T a, uint32_t n) { return n < 8 * sizeof(T) ? a >> n : 0; });
        define("bfi." + type, [](T field, T into, uint8_t first, uint8_t length) {
            require(first < 64 && length <= 64, "a bit field is beyond what the stand-in knows");
            T mask = T(((static_cast<unsigned __int128>(1) << length) - 1) << first);
            return (into & ~mask) | (T(Word(field) << first) & mask);
        });
    }

    void predicates() {
        define("mov.pred", [](bool a) { return a; });
        define("not.pred", [](bool a) { return !a; });
        define("and.pred", [](bool a, bool b) { return a && b; });
        define("or.pred", [](bool a, bool b) { return a || b; });
        define("xor.pred", [](bool a, bool b) { return a != b; });
    }

    void floats() {
        moves<double>("f64"), comparisons<double>("f64");
        define("setp.equ.f64", [](double a, double b) { return !(a < b || a > b); });
        define("setp.neu.f64", [](double a, double b) { return a != b; });
        define("setp.ltu.f64", [](double a, double b) { return !(a >= b); });
        define("setp.leu.f64", [](double a, double b) { return !(a > b); });
        define("setp.gtu.f64", [](double a, double b) { return !(a <= b); });
        define("setp.geu.f64", [](double a, double b) { return !(a < b); });
        define("setp.nan.f64", [](double a, double b) { return std::isunordered(a, b); });
        define("setp.num.f64", [](double a, double b) { return !std::isunordered(a, b); });
        define("abs.f64", [](double a) { return std::fabs(a); });
        define("neg.f64", [](double a) { return -a; });
        define("copysign.f64", [](double sign, double a) { return std::copysign(a, sign); });
        define("add.rn.f64", [](double a, double b) { return a + b; });
        define("add.rz.f64", [](double a, double b) { return addTowardsZero(a, b); });
        define("sub.rn.f64", [](double a, double b) { return a - b; });
        define("mul.rn.f64", [](double a, double b) { return a * b; });
        define("div.rn.f64", [](double a, double b) { return a / b; });
        define("fma.rn.f64", [](double a, double b, double c) { return std::fma(a, b, c); });
        define("rcp.rn.f64", [](double a) { return 1 / a; });
        define("sqrt.rn.f64", [](double a) { return std::sqrt(a); });
        define("cvt.rzi.u64.f64", [](double a) { return a >= 0x1p64 ? ~Word(0) : a > 0 ? Word(a) : 0; });
        define("cvt.rmi.f64.f64", [](double a) { return std::floor(a); });
        define("cvt.rpi.f64.f64", [](double a) { return std::ceil(a); });
        define("cvt.rzi.s64.f64", [](double a) { return a != a ? 0 : a >= 0x1p63 ? INT64_MAX : int64_t(std::max(a, -0x1p63)); });
        define("cvt.rni.f64.f64", [](double a) { return std::rint(a); });
        define("cvt.rzi.f64.f64", [](double a) { return std::trunc(a); });
    }

    // Knuth's two-sum tells whether rounding to the nearest went away from zero.
    static double addTowardsZero(double a, double b) {
        double sum = a + b, fromB = sum - a, error = (a - (sum - fromB)) + (b - fromB);
        bool overflowed = std::isinf(sum) && std::isfinite(a) && std::isfinite(b);
        return overflowed || (sum > 0 && error < 0) || (sum < 0 && error > 0) ? std::nextafter(sum, 0) : sum;
    }
};
