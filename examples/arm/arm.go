// Package arm is an objective for starling run --each: the joint angles that put the tool
// of a six-joint arm at a target, facing the right way.
package arm

import "math"

// The columns of targets.csv: the tool's position in metres, and its orientation as a unit quaternion.
var px, py, pz, qw, qx, qy, qz float64

// A link follows a joint, which turns about its frame's z axis. The link goes along that axis by
// offset, along the turned x axis by length, and then twists about x by so many quarter turns.
type link struct{ offset, length, twist float64 }

var links = [6]link{{0.4, 0, 1}, {0, 0.5, 0}, {0, 0.05, 1}, {0.45, 0, -1}, {0, 0, 1}, {0.1, 0, 0}}

// A Vector is a point or a direction.
type Vector struct{ X, Y, Z float64 }

// A Pose is a position and three axes.
type Pose struct{ Position, X, Y, Z Vector }

// Objective is 0 where the six angles reach the row's target.
func Objective(angles []float64) float64 {
	return Reach(angles).Miss(Target(px, py, pz, qw, qx, qy, qz))
}

// Reach returns where some angles put the tool.
func Reach(angles []float64) Pose {
	p := Pose{X: Vector{X: 1}, Y: Vector{Y: 1}, Z: Vector{Z: 1}}
	for i, l := range links {
		sin, cos := math.Sin(angles[i]), math.Cos(angles[i])
		p.X, p.Y = p.X.times(cos).plus(p.Y.times(sin)), p.Y.times(cos).plus(p.X.times(-sin))
		p.Position = p.Position.plus(p.Z.times(l.offset)).plus(p.X.times(l.length))
		if l.twist != 0 {
			p.Y, p.Z = p.Z.times(l.twist), p.Y.times(-l.twist)
		}
	}
	return p
}

// Target returns the pose with a position and a unit quaternion.
func Target(px, py, pz, w, x, y, z float64) Pose {
	return Pose{
		Vector{px, py, pz},
		Vector{1 - 2*(y*y+z*z), 2 * (x*y + w*z), 2 * (x*z - w*y)},
		Vector{2 * (x*y - w*z), 1 - 2*(x*x+z*z), 2 * (y*z + w*x)},
		Vector{2 * (x*z + w*y), 2 * (y*z - w*x), 1 - 2*(x*x+y*y)},
	}
}

// Miss is the square of the distance between two poses, plus that of a small angle between them.
func (p Pose) Miss(q Pose) float64 {
	return p.Position.squareTo(q.Position) + (p.X.squareTo(q.X)+p.Y.squareTo(q.Y)+p.Z.squareTo(q.Z))/2
}

func (v Vector) times(k float64) Vector { return Vector{k * v.X, k * v.Y, k * v.Z} }

func (v Vector) plus(u Vector) Vector { return Vector{v.X + u.X, v.Y + u.Y, v.Z + u.Z} }

func (v Vector) squareTo(u Vector) float64 {
	x, y, z := v.X-u.X, v.Y-u.Y, v.Z-u.Z
	return x*x + y*y + z*z
}
