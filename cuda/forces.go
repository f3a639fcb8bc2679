//go:build cuda

package cuda

import "github.com/starling-pso/starling/internal/device"

// forces are those between the particles of each swarm, and between the swarms.
type forces struct {
	gpu               *gpu
	dim               int
	literal           bool
	scales, centres   *buffer
	particles, swarms field
}

// A field is bodies that pull on the others in their group.
type field struct {
	device.Law
	bodies, group                  int
	masses, offsets, accelerations *buffer
}

func newForces(g *gpu, setup *device.ForceSetup, n, dim int) *forces {
	newField := func(law device.Law, bodies, group int) field {
		return field{
			Law: law, bodies: bodies, group: group,
			masses: reserve[float64](g, bodies), offsets: reserve[int](g, group), accelerations: reserveMatrix(g, bodies, dim),
		}
	}
	swarms := ceilDiv(n, setup.Size)
	return &forces{
		gpu: g, dim: dim, literal: setup.Literal,
		scales: constant(g, setup.Scales), centres: reserveMatrix(g, swarms, dim),
		particles: newField(setup.Particles, n, setup.Size), swarms: newField(setup.Swarms, swarms, swarms),
	}
}

// accelerate returns the acceleration of the particles at x.
func (f *forces) accelerate(x *buffer, now *device.Forces) *buffer {
	n, size, accelerations := f.particles.bodies, f.particles.group, f.particles.accelerations
	f.pull(&f.particles, x, &now.Particles)
	if now.Swarms != nil {
		f.gpu.launch("findCentres", f.swarms.bodies*f.dim, f.dim, f.centres, x, n, size)
		f.pull(&f.swarms, f.centres, now.Swarms)
		f.gpu.launch("shareAcceleration", n, f.dim, accelerations, f.swarms.accelerations, size)
	}
	return accelerations
}

// pull fills the accelerations of one field.
func (f *forces) pull(field *field, positions *buffer, bodies *device.Bodies) {
	upload(f.gpu, field.masses, bodies.Masses[:field.bodies])
	upload(f.gpu, field.offsets, bodies.Offsets)
	f.gpu.launch("accelerate", field.bodies, f.dim, field.accelerations, positions, field.group,
		field.masses, field.offsets, len(bodies.Offsets), f.scales, field.Strength, field.Repel, f.literal)
}
