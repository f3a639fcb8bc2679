// Starling's kernels. The portable Go code that each file names is the
// specification, and these repeat it bit for bit.
//
// Three rules hold throughout:
//   - Every argument has 64 bits, since gorgonia.org/cu copies that many.
//   - A multiply-add is fused only where fma says so, and no function of the maths
//     library is called unless IEEE 754 defines its result.
//   - The blocks of a launch are independent. The threads of a block meet only at barriers.
//
// After a change, run cuda/check --write to regenerate the PTX.

#include "blend.cuh"
#include "cso.cuh"
#include "forces.cuh"
#include "iteration.cuh"
#include "rules.cuh"
#include "state.cuh"
#include "steps.cuh"
