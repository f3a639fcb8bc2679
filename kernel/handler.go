package kernel

// A handler is the assembly that runs an instruction. Each Op has one of its own number.
// These further ones give the same results, for cases that need fewer loads or that
// should fetch ahead.
type handler uint8

const (
	firstLoad handler = handler(opEnd) + 1 + iota // of an input
	addConstant
	mulConstant
	square
	handlerCount
)

// chooseHandlers gives each instruction the best that applies.
func chooseHandlers(code []instruction) {
	loaded, previous := map[uint32]bool{}, instruction{op: opEnd}
	for i, in := range code {
		chosen := handler(in.op)
		switch {
		case in.op == OpLoad && in.bank == Inputs && !loaded[in.offset]:
			chosen, loaded[in.offset] = firstLoad, true
		case in.op == OpMul && previous.op == OpLoad && previous.bank == in.bank && previous.offset == in.offset:
			chosen = square
		case in.op == OpAdd && in.bank == Constants:
			chosen = addConstant
		case in.op == OpMul && in.bank == Constants:
			chosen = mulConstant
		}
		code[i].handler, previous = chosen, in
	}
}
