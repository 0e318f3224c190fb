package circuit

import (
	"math"
	"slices"

	"github.com/linefit/linefit/internal/simd"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/param"
)

// Uneven is a line whose ln(impedance) departs from its mean by the sum of Modes[i] cos(Orders[i] pi x / length).
// It serves for the derivatives at no departure, so the modes must be zero and the line's own parameters fixed.
type Uneven struct {
	Line   Uniform
	Orders []int
	Modes  param.Set
}

// A Uniform is a stage that is a uniform line: a [Line], or a [Dispersive] one.
type Uniform interface {
	Stage
	uniform(b *block) uniform
}

// Params returns the line's parameters, and then the modes.
func (u Uneven) Params() param.Set { return slices.Concat(u.Line.Params(), u.Modes) }

// chain is that of the even line. With g = gamma length and Z0 the impedance, a small departure u(s), for s
// from 0 to 1, adds to it the integral of g u [sinh(g (1 - 2s)), Z0 cosh(g (1 - 2s)); -cosh / Z0, -sinh].
// For u = cos(k pi s), only sinh is left if k is odd, and only cosh if it is even, times 4 g^2 / (4 g^2 + (k pi)^2).
func (u Uneven) chain(b *block) (matrix, deriver) {
	line := u.Line.uniform(b)
	m, _ := line.chain(b)
	gg, gains := b.Row().Mul(line.z, line.y), b.list(len(u.Orders))
	for at, k := range u.Orders {
		// Without loss, top and bottom vanish together where the mode is half a wave long.
		bottom := b.Row().Fill(complex(math.Pow(float64(k)*math.Pi, 2), 1e-9)/4).AddScaled(1, gg)
		gains[at] = bottom.Mul(gg, bottom.Inverse(bottom))
	}
	return m, func(left, right vector, change []*row) {
		odd := b.Row().MulAdd(left[0], right[0], -1, left[1], right[1])
		even := b.Row().MulAdd(m.B, b.Row().Mul(left[0], right[1]), -1, m.C, b.Row().Mul(left[1], right[0]))
		byParity := [2]*row{even, odd.Mul(m.A, odd)}
		for at, change := range change[len(change)-len(u.Modes):] {
			change.Mul(gains[at], byParity[u.Orders[at]%2])
		}
	}
}

// Dispersive is a line whose phase departs from its model's by e radians for each neper that it loses,
// with e the sum of Amplitudes[k] times [Mode] k over the Band (Hz).
type Dispersive struct {
	Of         *model.Line
	Amplitudes param.Set // up to SlowModes
	Band       [2]float64
}

// Params returns the line's parameters, and then the amplitudes.
func (d Dispersive) Params() param.Set { return slices.Concat(d.Of.Params, d.Amplitudes) }

func (d Dispersive) chain(b *block) (matrix, deriver) { return d.uniform(b).chain(b) }

// uniform keeps the model's impedance and loss, so it multiplies both Z and Y by 1 + j e Re(g) / g.
func (d Dispersive) uniform(b *block) uniform {
	own, u := len(d.Of.Params), b.lineAt(d.Of, 0)
	shapes, e := b.modesOver(d.Band), b.Row().Fill(0)
	for k := range d.Amplitudes {
		e.AddScaled(b.values[own+k], &shapes[k])
	}
	g := b.Row().Mul(u.z, u.y)
	over := b.Row().Combine(1, g.Sqrt(g), 1e-100, simd.One)
	jOver := b.Row().Scale(1i, over.Inverse(over))
	byE := g.Map(1, g, jOver, simd.Zero)
	factor, change := b.Row().Mul(e, byE).AddScaled(1, simd.One), b.Row()

	// A change dg changes the factor by e (j Re(dg) - byE dg) / g.
	ofOne, ofJ := b.Row().Mul(e, jOver), b.Row().Mul(byE, over)
	ofOne.AddScaled(-1, ofJ.Mul(e, ofJ))
	ofJ.Scale(-1i, ofJ)
	for k, dz := range u.dz {
		if dy := u.dy[k]; dz != nil {
			twiceDG := change.MulAdd(u.y, dz, 1, u.z, dy).Mul(change, over)
			change.Map(0.5, twiceDG, ofOne, ofJ)
			dz.MulAdd(factor, dz, 1, change, u.z)
			dy.MulAdd(factor, dy, 1, change, u.y)
		}
	}
	dz, dy := b.list(own+len(d.Amplitudes)), b.list(own+len(d.Amplitudes))
	copy(dz, u.dz)
	copy(dy, u.dy)
	for k := range d.Amplitudes {
		if b.varies[own+k] {
			change.Mul(byE, &shapes[k])
			dz[own+k], dy[own+k] = b.Row().Mul(change, u.z), b.Row().Mul(change, u.y)
		}
	}
	return uniform{u.z.Mul(factor, u.z), u.y.Mul(factor, u.y), dz, dy}
}
