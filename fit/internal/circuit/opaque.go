package circuit

import (
	"github.com/linefit/linefit/internal/simd"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/param"
)

// Opaque is a stage of which only the chain matrix is known: a taper, a measured block, or a user's own.
type Opaque struct{ Of *model.Line }

// Params returns the stage's parameters.
func (o Opaque) Params() param.Set { return o.Of.Params }

// chain finds the derivatives by differences.
func (o Opaque) chain(b *block) (matrix, deriver) {
	chains := make([]model.Chain, len(b.freq))
	at := func() matrix {
		o.Of.Model.Chain(b.values, b.freq, chains)
		m := matrix{b.Row(), b.Row(), b.Row(), b.Row(), b.Row()}
		for i := range BlockSize {
			c := &chains[min(i, len(chains)-1)]
			m.A.Set(i, c.A)
			m.B.Set(i, c.B)
			m.C.Set(i, c.C)
			m.D.Set(i, c.D)
			m.E.Set(i, c.E)
		}
		return m
	}
	m, slopes := at(), make([]matrix, len(b.values))
	for k, p := range o.Of.Params {
		if !b.varies[k] {
			continue
		}
		value := b.values[k]
		step := Step(p, p.Coordinate(value))
		b.values[k] = p.FromCoordinate(p.Coordinate(value) + step)
		moved := at()
		b.values[k] = value
		rescale := moved.E // to the divisor of m; Go's division copes with one that has all but underflowed
		for i := range BlockSize {
			rescale.Set(i, m.E.At(i)/moved.E.At(i))
		}
		slope := func(from, to *row) *row { return to.Mul(to, rescale).AddScaled(-1, from).Scale(complex(1/step, 0), to) }
		slopes[k] = matrix{slope(m.A, moved.A), slope(m.B, moved.B), slope(m.C, moved.C), slope(m.D, moved.D), simd.One}
	}
	return m, func(left, right vector, change []*row) {
		for k, change := range change {
			if change != nil {
				moved := slopes[k].times(b.Scratch, right)
				change.MulAdd(left[0], moved[0], 1, left[1], moved[1])
			}
		}
	}
}
