package circuit

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/simd"
	"github.com/linefit/linefit/internal/units"
)

// kernels keeps scratch space from one fit to the next.
var kernels sync.Pool

func getKernel() *kernel {
	k, ok := kernels.Get().(*kernel)
	if !ok {
		k = new(kernel)
	}
	k.Scratch = simd.GetScratch()
	return k
}

func (k *kernel) release() {
	k.Release()
	kernels.Put(k)
}

// A kernel evaluates a circuit on one block of frequencies.
//
// With M the chain matrix of all stages, a = (1, ref1) and b the state at the end, every S-parameter
// has the divisor a M b. The kernel carries a forward and b backward through the stages; the
// derivative of any S by one stage's matrix is then that matrix's derivative between two vectors.
type kernel struct {
	block
	stages []evaluated
	cuts   []cut // before each stage, and after the last
	s      [sweep.Kinds]*row
	over   *row // 1 / (a M b)

	change  []*row // by the parameters of one stage
	shaped  []shaped
	columns []*row // of the Jacobian, that the observation at hand has written to
}

// An evaluated is one stage on the block.
type evaluated struct {
	matrix
	derive deriver // nil if no derivative is wanted
}

// A cut holds the two vectors between stages, each with the product of the divisors E that it has passed.
type cut struct {
	a, b           vector
	aScale, bScale *row
}

// respond sets k.s, and with derivatives all that differentiate needs.
func (k *kernel) respond(p *plan, x, f []float64, derivatives bool) {
	k.setFrequencies(f)
	k.stages = k.stages[:0]
	for i, stage := range p.Stages {
		k.values, k.varies = p.bindings[i].Values(k.values[:0], x), k.varies[:0]
		for _, slot := range p.bindings[i] {
			k.varies = append(k.varies, derivatives && slot.index >= 0)
		}
		m, derive := stage.chain(&k.block)
		if !slices.Contains(k.varies, true) {
			derive = nil
		}
		k.stages = append(k.stages, evaluated{m, derive})
	}

	ref1, ref2, last := p.Ref[0], p.Ref[1], len(k.stages)
	k.cuts = slices.Grow(k.cuts[:0], last+1)[:last+1]
	near, far := &k.cuts[0], &k.cuts[last]
	volts, amps := p.End.state(ref2)
	near.a, near.aScale = vector{simd.One, k.Row().Fill(complex(ref1, 0))}, simd.One
	far.b, far.bScale = vector{k.Row().Fill(volts), k.Row().Fill(amps)}, simd.One
	for at, m := range slices.Backward(k.stages) {
		in, out := &k.cuts[at], &k.cuts[at+1]
		in.b, in.bScale = m.times(k.Scratch, out.b), product(k.Scratch, out.bScale, m.E)
	}
	for at, m := range k.stages {
		in, out := &k.cuts[at], &k.cuts[at+1]
		if out.aScale = product(k.Scratch, in.aScale, m.E); p.End.Thru {
			out.a = m.transposed().times(k.Scratch, in.a)
		}
	}

	k.over = k.Row().Combine(1, near.b[0], ref1, near.b[1])
	k.over.Inverse(k.over)
	input := k.Row().Combine(1, near.b[0], -ref1, near.b[1])
	if k.s[sweep.Input] = input.Mul(input, k.over); !p.End.Thru {
		return
	}
	tracking := cmplx.Rect(2*math.Sqrt(ref1*ref2)*math.Exp(p.gain.at(x)/units.DBPerNeper), p.phase.at(x)*math.Pi/180)
	if p.Inverted {
		tracking = -tracking
	}
	through, output := k.Row().Scale(tracking, near.bScale), k.Row().Combine(1, far.a[1], -ref2, far.a[0])
	k.s[sweep.Through], k.s[sweep.Output] = through.Mul(through, k.over), output.Mul(output, k.over)
}

// differentiate gives use the derivatives of one kind of S: that by x[j] is the sum of slope times
// change over the calls for j.
func (k *kernel) differentiate(p *plan, x []float64, kind sweep.Kind, use func(j int, slope float64, change *row)) {
	kept := k.Used
	for at, stage := range k.stages {
		if stage.derive == nil {
			continue
		}
		k.change = k.change[:0]
		for j, slot := range p.bindings[at] {
			if k.change = append(k.change, nil); slot.index >= 0 {
				k.change[j] = k.Row()
			}
		}
		left, right := k.vectors(p, kind, at)
		stage.derive(left, right, k.change)
		for j, change := range k.change {
			if slot := &p.bindings[at][j]; change != nil {
				use(slot.index, slot.slope(x), change)
			}
		}
		k.Used = kept
	}
	// These two multiply the transmission by exp(unit x).
	tracking := func(j int, unit complex128) {
		if j >= 0 && kind == sweep.Through {
			use(j, 1, k.Row().Scale(unit, k.s[sweep.Through]))
		}
	}
	tracking(p.phase.index, complex(0, math.Pi/180))
	tracking(p.gain.index, 1/units.DBPerNeper)
	k.Used = kept
}

// vectors returns those between which a change in a stage's matrix is the change in one kind of S.
// Reciprocity gives the outer vector of a reflection from the inner one.
func (k *kernel) vectors(p *plan, kind sweep.Kind, stage int) (left, right vector) {
	in, out, common := &k.cuts[stage], &k.cuts[stage+1], k.Row()
	times := func(a, b *row) vector { return vector{k.Row().Mul(common, a), k.Row().Mul(common, b)} }
	switch kind {
	case sweep.Input:
		over := product(k.Scratch, k.over, in.aScale)
		common.Mul(over, over).Scale(complex(2*p.Ref[0], 0), common)
		left = times(in.b[1], in.b[0])
		left[1].Scale(-1, left[1])
		return left, out.b
	case sweep.Through:
		common.Mul(k.over, k.s[sweep.Through]).Scale(-1, common)
		return times(in.a[0], in.a[1]), out.b
	}
	over := product(k.Scratch, k.over, out.bScale)
	common.Mul(over, over).Scale(complex(2*p.Ref[1], 0), common)
	return times(in.a[0], in.a[1]), vector{k.Row().Scale(-1, out.a[1]), out.a[0]}
}
