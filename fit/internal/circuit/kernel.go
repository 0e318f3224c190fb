package circuit

import (
	"math"
	"math/cmplx"
	"sync"

	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/internal/units"
	"github.com/linefit/linefit/model"
)

type row = [BlockSize]complex128

// kernels keeps scratch space from one fit to the next.
var kernels sync.Pool

func getKernel() *kernel {
	if k, ok := kernels.Get().(*kernel); ok {
		return k
	}
	return new(kernel)
}

// A kernel evaluates a circuit on one block of frequencies.
//
// With M the chain matrix of all stages, a = (1, ref1) and b the state at the end, every S-parameter
// has the divisor a M b. The kernel carries a forward and b backward through the stages; the
// derivative of any S by one stage's matrix is then that matrix's derivative between two vectors.
type kernel struct {
	stages      []*stageSpace
	cuts        []*cut // before each stage, and after the last
	points      int
	s           [sweep.Kinds]row
	over        row // 1 / (a M b)
	left, right [BlockSize]Vector
	change      row
	changes     []*row // for the parameters of one stage

	rows rowWriter
}

type stageSpace struct {
	Block
	m      [BlockSize]model.Chain
	varies bool // derivatives are wanted by some parameter
}

// A cut holds the two vectors between stages, each with the product of the divisors E that it has passed.
type cut struct {
	a, b           [BlockSize]Vector
	aScale, bScale row
}

// respond fills k.s, and with derivatives all that differentiate needs.
func (k *kernel) respond(p *plan, x, f []float64, derivatives bool) {
	n, last := len(f), len(p.Stages)
	for len(k.cuts) <= last {
		k.stages, k.cuts = append(k.stages, new(stageSpace)), append(k.cuts, new(cut))
	}
	k.points = n
	for i, stage := range p.Stages {
		k.prepare(k.stages[i], p.bindings[i], x, f, derivatives)
		stage.Chain(&k.stages[i].Block)
	}

	ref1, ref2 := p.Ref[0], p.Ref[1]
	near, far, end := k.cuts[0], k.cuts[last], p.End.state(ref2)
	for i := range n {
		near.a[i], near.aScale[i], far.b[i], far.bScale[i] = Vector{1, complex(ref1, 0)}, 1, end, 1
	}
	for at := last - 1; at >= 0; at-- {
		in, out := k.cuts[at], k.cuts[at+1]
		for i := range n {
			m, b := &k.stages[at].m[i], &out.b[i]
			in.b[i], in.bScale[i] = Vector{m.A*b[0] + m.B*b[1], m.C*b[0] + m.D*b[1]}, out.bScale[i]*m.E
		}
	}
	tracking := cmplx.Rect(2*math.Sqrt(ref1*ref2)*math.Exp(p.gain.at(x)/units.DBPerNeper), p.phase.at(x)*math.Pi/180)
	if p.Inverted {
		tracking = -tracking
	}
	for i := range n {
		volts, drop := near.b[i][0], phasor.Scale(near.b[i][1], ref1)
		k.over[i] = phasor.Inverse(volts + drop)
		k.s[sweep.Input][i] = (volts - drop) * k.over[i]
		k.s[sweep.Through][i] = tracking * near.bScale[i] * k.over[i]
	}
	for at := range last {
		in, out := k.cuts[at], k.cuts[at+1]
		for i := range n {
			m, a := &k.stages[at].m[i], &in.a[i]
			if out.aScale[i] = in.aScale[i] * m.E; p.End.Thru {
				out.a[i] = Vector{a[0]*m.A + a[1]*m.C, a[0]*m.B + a[1]*m.D}
			}
		}
	}
	for i := range n {
		k.s[sweep.Output][i] = (far.a[i][1] - phasor.Scale(far.a[i][0], ref2)) * k.over[i]
	}
}

// prepare gives a stage its frequencies, its values, and room for the derivatives that are wanted.
func (k *kernel) prepare(s *stageSpace, binding Binding, x, f []float64, derivatives bool) {
	s.Freq, s.M, s.Values, s.Change, s.varies = f, s.m[:len(f)], binding.Values(s.Values[:0], x), s.Change[:0], false
	for j := range binding {
		if len(k.changes) <= j {
			k.changes = append(k.changes, new(row))
		}
		if s.Change = append(s.Change, nil); derivatives && binding[j].index >= 0 {
			s.Change[j], s.varies = k.changes[j][:len(f)], true
		}
	}
}

// differentiate gives use the derivatives of one kind of S: that by x[j] is the sum of slope times
// change over the calls for j.
func (k *kernel) differentiate(p *plan, x []float64, kind sweep.Kind, use func(j int, slope float64, change []complex128)) {
	for at, stage := range p.Stages {
		s := k.stages[at]
		if !s.varies {
			continue
		}
		s.Left, s.Right = k.vectors(p, kind, at)
		stage.Derive(&s.Block)
		for j, change := range s.Change {
			if slot := &p.bindings[at][j]; change != nil {
				use(slot.index, slot.slope(x), change)
			}
		}
	}
	// These two multiply the transmission by exp(unit x).
	tracking := func(j int, unit complex128) {
		if j >= 0 && kind == sweep.Through {
			for i := range k.points {
				k.change[i] = k.s[sweep.Through][i] * unit
			}
			use(j, 1, k.change[:k.points])
		}
	}
	tracking(p.phase.index, complex(0, math.Pi/180))
	tracking(p.gain.index, 1/units.DBPerNeper)
}

// vectors returns those between which a change in a stage's matrix is the change in one kind of S.
// Reciprocity gives the outer vector of a reflection from the inner one.
func (k *kernel) vectors(p *plan, kind sweep.Kind, stage int) (left, right []Vector) {
	in, out := k.cuts[stage], k.cuts[stage+1]
	left, right = k.left[:k.points], out.b[:k.points]
	switch kind {
	case sweep.Input:
		for i := range left {
			over := k.over[i] * in.aScale[i]
			common := phasor.Scale(over*over, 2*p.Ref[0])
			left[i] = Vector{common * in.b[i][1], -common * in.b[i][0]}
		}
	case sweep.Through:
		for i := range left {
			common := -k.over[i] * k.s[sweep.Through][i]
			left[i] = Vector{common * in.a[i][0], common * in.a[i][1]}
		}
	default:
		right = k.right[:k.points]
		for i := range left {
			over := k.over[i] * out.bScale[i]
			common := phasor.Scale(over*over, 2*p.Ref[1])
			left[i], right[i] = Vector{common * in.a[i][0], common * in.a[i][1]}, Vector{-out.a[i][1], out.a[i][0]}
		}
	}
	return left, right
}
