package circuit

import (
	"math"
	"slices"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/param"
)

// Uneven is a line whose ln(impedance) departs from its mean by the sum of Modes[i] cos(Orders[i] pi x / length).
// It serves for the derivatives at no departure, so the modes must be zero and the line's own parameters fixed.
type Uneven struct {
	Line
	Orders []int
	Modes  param.Set
}

// Params returns the line's parameters, and then the modes.
func (u Uneven) Params() param.Set {
	return slices.Concat(u.Of.Params, u.Modes)
}

// Derive is that of a [Stage]. With g = gamma length and Z0 the impedance, a small departure u(s), for s
// from 0 to 1, adds to the chain matrix the integral of g u [sinh(g (1 - 2s)), Z0 cosh(g (1 - 2s)); -cosh / Z0, -sinh].
// For u = cos(k pi s), only sinh is left if k is odd, and only cosh if it is even.
func (u Uneven) Derive(b *Block) {
	z, y := b.Row(rowZ), b.Row(rowY)
	for i, left := range b.Left {
		right, m, gg := b.Right[i], &b.M[i], z[i]*y[i]
		odd, even := m.A*(left[0]*right[0]-left[1]*right[1]), m.B*left[0]*right[1]-m.C*left[1]*right[0]
		for at, change := range b.Change[len(u.Of.Params):] {
			k := u.Orders[at]
			kPi := float64(k) * math.Pi
			// Without loss, top and bottom vanish together where the mode is half a wave long.
			if change[i] = 4 * gg * phasor.Inverse(4*gg+complex(kPi*kPi, 1e-9)); k%2 == 1 {
				change[i] *= odd
			} else {
				change[i] *= even
			}
		}
	}
}

// SlowModes is the number of shapes that make up a slow change with frequency.
const SlowModes = 5

// Dispersive returns a line whose phase departs from its model's by e radians for each neper that it loses,
// with e the sum of amplitudes[k] shapes(f)[k]. Its impedance and its loss are the model's, so Z and Y are
// both multiplied by 1 + j e Re(g) / g. It shares the parameters.
func Dispersive(line *model.Line, amplitudes param.Set, shapes func(f float64) [SlowModes]float64) Line {
	own := len(line.Params)
	m := &model.Model{Derivatives: func(p, f []float64, z, y []complex128, dz, dy [][]complex128) {
		line.Model.Differentiate(p[:own], f, z, y, dz[:own], dy[:own])
		for i := range f {
			g, shape := phasor.Sqrt(z[i]*y[i]), shapes(f[i])
			if imag(g) < 0 { // without loss, the sign of a zero has decided
				g = -g
			}
			var e float64
			for k, amplitude := range p[own:] {
				e += amplitude * shape[k]
			}
			over := phasor.Inverse(g + 1e-100)
			byE := complex(0, real(g)) * over
			factor := 1 + phasor.Scale(byE, e)
			for k := range dz {
				switch {
				case dz[k] == nil:
				case k < own:
					dg := phasor.Scale((y[i]*dz[k][i]+z[i]*dy[k][i])*over, 0.5)
					change := phasor.Scale((complex(0, real(dg))-byE*dg)*over, e)
					dz[k][i], dy[k][i] = factor*dz[k][i]+change*z[i], factor*dy[k][i]+change*y[i]
				default:
					change := phasor.Scale(byE, shape[k-own])
					dz[k][i], dy[k][i] = change*z[i], change*y[i]
				}
			}
			z[i], y[i] = factor*z[i], factor*y[i]
		}
	}}
	return Line{&model.Line{Model: m, Params: slices.Concat(line.Params, amplitudes)}}
}
