package circuit

import (
	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/param"
)

// Opaque is a stage of which only the chain matrix is known: a taper, a measured block, or a user's own.
type Opaque struct{ Of *model.Line }

// Params returns the stage's parameters.
func (o Opaque) Params() param.Set { return o.Of.Params }

// Chain is that of a [Stage].
func (o Opaque) Chain(b *Block) { o.Of.Model.Chain(b.Values, b.Freq, b.M) }

// Derive is that of a [Stage], by differences.
func (o Opaque) Derive(b *Block) {
	var moved [BlockSize]model.Chain
	for k, change := range b.Change {
		if change == nil {
			continue
		}
		p, value := o.Of.Params[k], b.Values[k]
		step := Step(p, p.Coordinate(value))
		b.Values[k] = p.FromCoordinate(p.Coordinate(value) + step)
		o.Of.Model.Chain(b.Values, b.Freq, moved[:len(b.Freq)])
		b.Values[k] = value
		for i := range change {
			between := func(m *model.Chain) complex128 {
				left, right := b.Left[i], b.Right[i]
				return left[0]*(m.A*right[0]+m.B*right[1]) + left[1]*(m.C*right[0]+m.D*right[1])
			}
			change[i] = phasor.Scale(between(&moved[i])*(b.M[i].E/moved[i].E)-between(&b.M[i]), 1/step)
		}
	}
}
