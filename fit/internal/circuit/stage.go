package circuit

import (
	"math"

	"github.com/linefit/linefit/internal/simd"
	"github.com/linefit/linefit/param"
)

// BlockSize is how many frequencies are worked on at once.
const BlockSize = simd.Width

// A Stage is a reciprocal two-port with parameters. It keeps no state, so several goroutines may use it at once.
type Stage interface {
	Params() param.Set

	// chain returns the matrix M for b.values at b.freq, and the way to its derivatives.
	chain(b *block) (matrix, deriver)
}

// A deriver fills change[k], for each parameter k that varies, with E left (dM/dp) right, where p is that
// parameter raised to its Power. It may be called for several pairs of vectors.
type deriver func(left, right vector, change []*row)

// A block is what a stage is given to work on. The rows that chain takes from the scratch last as long as its
// deriver is used; those that the deriver takes, until it returns.
type block struct {
	*simd.Scratch
	freq   []float64 // Hz; up to BlockSize
	jOmega *row      // j 2 pi freq
	values []float64
	varies []bool // for each value, whether derivatives by it are wanted

	modes modes
	zy    zySpace
	lists []*row
}

// list returns n nil rows, whose places last until the frequencies change.
func (b *block) list(n int) []*row {
	b.lists = append(b.lists, make([]*row, n)...)
	return b.lists[len(b.lists)-n:]
}

// setFrequencies begins work on other frequencies, and takes all the rows back.
func (b *block) setFrequencies(freq []float64) {
	b.Used, b.freq, b.lists, b.modes.band = 0, freq, b.lists[:0], [2]float64{}
	b.jOmega = b.Row().LoadReal(freq)
	b.jOmega.Scale(2i*math.Pi, b.jOmega)
}

// Lead is a line without loss, of the given delay (s, which may be negative) and impedance (ohm).
type Lead struct{ Delay, Z *param.Param }

// Params returns the delay and the impedance.
func (l Lead) Params() param.Set { return param.Set{l.Delay, l.Z} }

// chain is [cos, j z sin; j sin / z, cos] of the angle omega delay.
func (Lead) chain(b *block) (matrix, deriver) {
	delay, z, jOmega := b.values[0], b.values[1], b.jOmega
	turn := b.Row().Scale(complex(delay, 0), jOmega)
	turn.Exp(turn)
	cos, jSin := b.Row().Map(1, turn, simd.One, simd.Zero), turn.Map(1, turn, simd.Zero, simd.J)
	m := matrix{A: cos, B: b.Row().Scale(complex(z, 0), jSin), C: b.Row().Scale(complex(1/z, 0), jSin), D: cos, E: simd.One}
	return m, func(left, right vector, change []*row) {
		series, shunt := b.Row().Mul(left[0], right[1]), b.Row().Mul(left[1], right[0])
		if byDelay := change[0]; byDelay != nil {
			diagonal := b.Row().MulAdd(left[0], right[0], 1, left[1], right[1])
			byDelay.Combine(z, series, 1/z, shunt).MulAdd(cos, byDelay, 1, jSin, diagonal).Mul(jOmega, byDelay)
		}
		if byZ := change[1]; byZ != nil {
			byZ.MulAdd(jSin, series, -1/(z*z), jSin, shunt)
		}
	}
}

// A Part is a lumped part whose impedance in series, or admittance in shunt, is in proportion to its value.
type Part struct {
	Value           *param.Param
	shunt, reactive bool
}

// SeriesR returns a resistance in series.
func SeriesR(ohms *param.Param) Part { return Part{Value: ohms} }

// SeriesL returns an inductance in series.
func SeriesL(henries *param.Param) Part { return Part{Value: henries, reactive: true} }

// ShuntC returns a capacitance in shunt.
func ShuntC(farads *param.Param) Part { return Part{Value: farads, shunt: true, reactive: true} }

// Params returns the value.
func (p Part) Params() param.Set { return param.Set{p.Value} }

func (p Part) chain(b *block) (matrix, deriver) {
	unit := simd.One // the impedance or admittance of a value of one
	if p.reactive {
		unit = b.jOmega
	}
	m := matrix{A: simd.One, B: b.Row().Scale(complex(b.values[0], 0), unit), C: simd.Zero, D: simd.One, E: simd.One}
	from, to := 0, 1 // the value's row and column
	if p.shunt {
		m.B, m.C, from, to = m.C, m.B, 1, 0
	}
	return m, func(left, right vector, change []*row) { change[0].Mul(left[from], right[to]).Mul(change[0], unit) }
}
