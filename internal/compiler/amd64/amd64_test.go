package amd64

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/machine"
	"github.com/starling-pso/starling/internal/testkit"
)

// A form is an instruction, and how objdump lists it for AVX2 and for AVX-512.
//
// Its operands are the destination and then the sources: v is a vector register, m a mask, s a
// general register and - none. V and S may also be in the frame. In a listing, $0 to $4 stand
// for those, and @ for an offset. An empty listing for AVX-512 is the same as for AVX2.
type form struct {
	op           machine.Op
	t            ir.Type
	operands     string
	narrow, wide string
}

const none = "none"

var forms = []form{
	{ir.Add, ir.Float64, "vvV", "vaddpd $0,$1,$2", ""},
	{ir.Sub, ir.Float64, "vvV", "vsubpd $0,$1,$2", ""},
	{ir.Mul, ir.Float64, "vvV", "vmulpd $0,$1,$2", ""},
	{ir.Div, ir.Float64, "vvV", "vdivpd $0,$1,$2", ""},
	{ir.Sqrt, ir.Float64, "vV", "vsqrtpd $0,$1", ""},
	{ir.Lesser, ir.Float64, "vvV", "vminpd $0,$1,$2", ""},
	{ir.Greater, ir.Float64, "vvV", "vmaxpd $0,$1,$2", ""},
	{ir.Equal, ir.Float64, "mvV", "vcmpeqpd $0,$1,$2", ""},
	{ir.NotEqual, ir.Float64, "mvV", "vcmpneqpd $0,$1,$2", ""},
	{ir.Less, ir.Float64, "mvV", "vcmplt_oqpd $0,$1,$2", ""},
	{ir.LessOrEqual, ir.Float64, "mvV", "vcmple_oqpd $0,$1,$2", ""},
	{ir.RoundEven, ir.Float64, "vV", "vroundpd $0,$1,0x8", "vrndscalepd $0,$1,0x8"},
	{ir.Floor, ir.Float64, "vV", "vroundpd $0,$1,0x9", "vrndscalepd $0,$1,0x9"},
	{ir.Ceil, ir.Float64, "vV", "vroundpd $0,$1,0xa", "vrndscalepd $0,$1,0xa"},
	{ir.Trunc, ir.Float64, "vV", "vroundpd $0,$1,0xb", "vrndscalepd $0,$1,0xb"},
	{ir.FMA, ir.Float64, "vvvV", "vmovupd $0,$3; vfmadd231pd $0,$1,$2", ""},
	{machine.NegatedFMA, ir.Float64, "vvvV", "vmovupd $0,$3; vfnmadd231pd $0,$1,$2", ""},
	{ir.ToInt, ir.Float64, "vV", none, "vcvttpd2qq $0,$1"},
	{ir.ToFloat, ir.Int, "vV", none, "vcvtqq2pd $0,$1"},
	{ir.Add, ir.Int, "vvV", "vpaddq $0,$1,$2", ""},
	{ir.Sub, ir.Int, "vvV", "vpsubq $0,$1,$2", ""},
	{ir.Mul, ir.Int, "vvV", none, "vpmullq $0,$1,$2"},
	{machine.MulHalves, ir.Int, "vvV", "vpmuludq $0,$1,$2", ""},
	{ir.And, ir.Int, "vvV", "vpand $0,$1,$2", "vpandq $0,$1,$2"},
	{ir.Or, ir.Int, "vvV", "vpor $0,$1,$2", "vporq $0,$1,$2"},
	{ir.Xor, ir.Int, "vvV", "vpxor $0,$1,$2", "vpxorq $0,$1,$2"},
	{ir.ShiftLeft, ir.Int, "vvV", "vpsllvq $0,$1,$2", ""},
	{ir.ShiftRight, ir.Int, "vvV", "vpsrlvq $0,$1,$2", ""},
	{ir.ShiftSigned, ir.Int, "vvV", none, "vpsravq $0,$1,$2"},
	{ir.Equal, ir.Int, "mvV", "vpcmpeqq $0,$1,$2", ""},
	{machine.Above, ir.Int, "mvV", "vpcmpgtq $0,$1,$2", ""},
	{ir.Below, ir.Int, "mvV", none, "vpcmpltuq $0,$1,$2"},
	{ir.Select, ir.Int, "vmVv", "vblendvpd $0,$3,$2,$1", "vblendmpd $0{$1},$3,$2"},
	{ir.And, ir.Bool, "mmm", "vpand $0,$1,$2", "kandb $0,$1,$2"},
	{ir.Or, ir.Bool, "mmm", "vpor $0,$1,$2", "korb $0,$1,$2"},
	{ir.Xor, ir.Bool, "mmm", "vpxor $0,$1,$2", "kxorb $0,$1,$2"},
	{ir.Not, ir.Bool, "mm", none, "knotb $0,$1"},
	{machine.Move, ir.Void, "vV", "vmovupd $0,$1", ""},
	{machine.Move, ir.Void, "mm", "vmovupd $0,$1", "kmovb $0,$1"},
	{machine.Move, ir.Void, "sS", "mov $0,$1", ""},
	{machine.Broadcast, ir.Void, "vs", "vmovq x$0,$1; vbroadcastsd $0,x$0", "vpbroadcastq $0,$1"},
	{machine.Extract, ir.Int, "sv", "vmovq $0,x$1", ""},
	{machine.Pack, ir.Int, "sm", "vmovmskpd e$0,$1", "kmovb e$0,$1"},
	{machine.Unpack, ir.Int, "ms", none, "kmovb $0,e$1"},
	{machine.Load, ir.Void, "vss", "vmovupd $0,[$1+$2*8@]", ""},
	{machine.Load, ir.Void, "ss", "mov $0,[$1@]", ""},
	{machine.LoadBroadcast, ir.Void, "vss", "vbroadcastsd $0,[$1+$2*8@]", ""},
	{machine.Store, ir.Void, "-s-v", "vmovupd [$1@],$3", ""},
	{machine.Store, ir.Void, "-sss", "mov [$1+$2*8@],$3", ""},
	{machine.Gather, ir.Void, "vsv-m", "vpxor $0,$0,$0; vgatherqpd $0,[$1+$2*8@],$4", "vpxorq $0,$0,$0; vgatherqpd $0{$4},[$1+$2*8@]"},
	{machine.Scatter, ir.Void, "-svvm", none, "vscatterqpd [$1+$2*8@]{$4},$3"},
	{ir.Add, ir.Int, "ssS", "mov $0,$1; add $0,$2", ""},
	{ir.Sub, ir.Int, "ssS", "mov $0,$1; sub $0,$2", ""},
	{ir.Mul, ir.Int, "ssS", "mov $0,$1; imul $0,$2", ""},
	{ir.And, ir.Int, "ssS", "mov $0,$1; and $0,$2", ""},
	{ir.Or, ir.Int, "ssS", "mov $0,$1; or $0,$2", ""},
	{ir.Xor, ir.Int, "ssS", "mov $0,$1; xor $0,$2", ""},
	{ir.ShiftLeft, ir.Int, "ssS", "mov rcx,$2; mov $0,$1; shl $0,cl", ""},
	{ir.ShiftRight, ir.Int, "ssS", "mov rcx,$2; mov $0,$1; shr $0,cl", ""},
	{ir.ShiftSigned, ir.Int, "ssS", "mov rcx,$2; mov $0,$1; sar $0,cl", ""},
	{ir.Less, ir.Int, "ssS", "cmp $1,$2; setl al; movzx $0,al", ""},
	{ir.Below, ir.Int, "ssS", "cmp $1,$2; setb al; movzx $0,al", ""},
	{ir.Equal, ir.Int, "ssS", "cmp $1,$2; sete al; movzx $0,al", ""},
	{ir.Select, ir.Int, "ssSS", "mov rdx,$3; cmp $1,0x0; cmovne rdx,$2; mov $0,rdx", ""},
}

func TestEncodingsAgreeWithADisassembler(t *testing.T) {
	t.Parallel()
	random := testkit.Random()
	for _, wide := range []bool{false, true} {
		a := NewAssembler(wide)
		var want []string
		for _, f := range forms {
			listing := f.narrow
			if wide && f.wide != "" {
				listing = f.wide
			}
			for i := 0; i < 60 && listing != none; i++ {
				want = append(want, strings.Split(emitAtRandom(a, random, f, listing), "; ")...)
			}
		}
		got := disassemble(t, a.sections[0])
		for i := range want {
			if i >= len(got) || got[i] != want[i] {
				t.Fatalf("objdump lists %q, want %q", got[i:min(i+1, len(got))], want[i])
			}
		}
	}
}

// emitAtRandom gives a form distinct operands, and returns its listing with those filled in.
func emitAtRandom(a *Assembler, random *rand.Rand, f form, listing string) string {
	offset := func() int32 { return []int32{0, 8, 64, 120, 128, 1016, 1024, 8128, 8192, 1 << 27}[random.IntN(10)] }
	var places [5]machine.Place
	var used [machine.Mask + 1]uint32
	in := machine.Inst{Op: f.op, Type: f.t, Imm: int64(offset()) * int64(1-2*random.IntN(2))}
	names := []string{"@", fmt.Sprintf("%+#x", in.Imm)}
	for i, letter := range f.operands {
		class, ok := map[rune]machine.Class{'s': machine.Scalar, 'S': machine.Scalar, 'v': machine.Vector, 'V': machine.Vector, 'm': machine.Mask}[letter]
		if !ok {
			continue
		} else if a.Registers(class) == 0 {
			class = machine.Vector
		}
		free := a.Registers(class) &^ used[class]
		for range random.IntN(bits.OnesCount32(free)) {
			free &= free - 1
		}
		r := bits.TrailingZeros32(free)
		places[i], used[class] = machine.Place{Kind: machine.InRegister, Class: class, At: int32(r)}, used[class]|1<<r
		name, low := registerNames(class, r, a.wide)
		if letter < 'a' && random.IntN(2) == 0 {
			places[i].Kind, places[i].At = machine.InFrame, offset()
			name = fmt.Sprintf("[rbx%+#x]", places[i].At)
		}
		names = append(names, fmt.Sprint("x$", i), low, fmt.Sprint("e$", i), low, fmt.Sprint("$", i), name)
	}
	a.Emit(&in, places[0], (*[4]machine.Place)(places[1:]))
	return strings.NewReplacer(names...).Replace(listing)
}

// registerNames returns the name of a register, and that of its low part.
func registerNames(class machine.Class, r int, wide bool) (whole, low string) {
	switch {
	case class == machine.Mask:
		return fmt.Sprint("k", r), ""
	case class == machine.Vector && wide:
		return fmt.Sprint("zmm", r), fmt.Sprint("xmm", r)
	case class == machine.Vector:
		return fmt.Sprint("ymm", r), fmt.Sprint("xmm", r)
	case r < 8:
		name := map[int]string{6: "si", 7: "di"}[r]
		return "r" + name, "e" + name
	}
	return fmt.Sprint("r", r), fmt.Sprint("r", r, "d")
}

// disassemble lists some code in Intel's syntax, without the sizes of operands in memory.
func disassemble(t *testing.T, code []byte) (lines []string) {
	path := filepath.Join(t.TempDir(), "code")
	if err := os.WriteFile(path, code, 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.CommandContext(t.Context(), "objdump", "-D", "-b", "binary", "-m", "i386:x86-64", "-M", "intel", "--no-show-raw-insn", path).Output()
	if err != nil {
		t.Skipf("needs GNU objdump for x86-64: %v", err)
	}
	noise := regexp.MustCompile(`\w+ PTR |\{evex\}`)
	for line := range strings.Lines(string(out)) {
		if _, text, ok := strings.Cut(line, ":\t"); ok {
			lines = append(lines, strings.Join(strings.Fields(noise.ReplaceAllString(text, "")), " "))
		}
	}
	return lines
}
