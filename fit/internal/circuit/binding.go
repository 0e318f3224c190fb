package circuit

import (
	"context"
	"math"
	"slices"

	"github.com/linefit/linefit/fit/lsq"
	"github.com/linefit/linefit/param"
)

// A slot ties one parameter to the solver's vector x.
type slot struct {
	spec  *param.Param
	root  *param.Param
	ratio float64
	index int     // in x, or -1
	value float64 // where it is not in x
}

func newSlot(p *param.Param, free param.Set) slot {
	if p == nil {
		return slot{index: -1}
	}
	root, ratio := p.Root()
	return slot{spec: p, root: root, ratio: ratio, index: slices.Index(free, root), value: p.Get()}
}

func (s *slot) at(x []float64) float64 {
	if s.index < 0 {
		return s.value
	}
	return s.ratio * s.root.FromCoordinate(x[s.index])
}

// slope is the derivative of the slot's own coordinate by x[index].
func (s *slot) slope(x []float64) float64 {
	if s.spec.Power == s.root.Power {
		return s.spec.Coordinate(s.ratio)
	}
	u := x[s.index]
	step := Step(s.root, u)
	return (s.spec.Coordinate(s.ratio*s.root.FromCoordinate(u+step)) - s.spec.Coordinate(s.at(x))) / step
}

// Step returns the change in p's coordinate u by which a function of it is differenced.
func Step(p *param.Param, u float64) float64 {
	return 1e-7*max(math.Abs(u), p.Coordinate(p.Typical)) + 1e-30
}

// A Binding says where some parameters are in the solver's vector.
type Binding []slot

// Bind looks params up among the free parameters, whose coordinates the vector begins with.
func Bind(params, free param.Set) Binding {
	b := make(Binding, len(params))
	for i, p := range params {
		b[i] = newSlot(p, free)
	}
	return b
}

// Has reports whether some parameter depends on x[j].
func (b Binding) Has(j int) bool {
	for i := range b {
		if b[i].index == j {
			return true
		}
	}
	return false
}

// Values appends to dst the parameters' values at x.
func (b Binding) Values(dst, x []float64) []float64 {
	for i := range b {
		dst = append(dst, b[i].at(x))
	}
	return dst
}

// A plan is a circuit with its parameters looked up.
type plan struct {
	*Circuit
	bindings    []Binding // for each stage
	phase, gain slot
}

func newPlan(c *Circuit, free param.Set) *plan {
	p := &plan{Circuit: c, phase: newSlot(c.Phase, free), gain: newSlot(c.Gain, free)}
	for _, stage := range c.Stages {
		p.bindings = append(p.bindings, Bind(stage.Params(), free))
	}
	return p
}

// AppendFree adds to free the roots of params that are free and not yet in it.
func AppendFree(free param.Set, params ...*param.Param) param.Set {
	for _, q := range params {
		if root, _ := q.Root(); root.Free && !slices.Contains(free, root) {
			free = append(free, root)
		}
	}
	return free
}

// Coordinates returns the parameters as the solver holds them.
func Coordinates(params param.Set) []float64 {
	x := make([]float64, len(params))
	for j, p := range params {
		x[j] = p.Coordinate(p.Value)
	}
	return x
}

// bounds returns those of the solver's vector.
func bounds(free param.Set, amplitudes int) (lo, hi []float64) {
	n := len(free) + amplitudes
	lo, hi = slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
	for j, q := range free {
		least, most := q.Bounds()
		lo[j], hi[j] = q.Coordinate(least), q.Coordinate(most)
	}
	return lo, hi
}

// Minimize solves a problem whose x holds the coordinates of the free parameters, within their bounds,
// and then the unbounded amplitudes. It starts from their values, and leaves them at the best.
func Minimize(ctx context.Context, problem lsq.Problem, free param.Set, amplitudes []float64, settings lsq.Settings) (*lsq.Result, error) {
	x := append(Coordinates(free), amplitudes...)
	problem.Lo, problem.Hi = bounds(free, len(amplitudes))
	result, err := lsq.Solve(ctx, problem, x, settings)
	if err != nil {
		return nil, err
	}
	for j, q := range free {
		switch lo, hi := q.Bounds(); result.X[j] {
		case problem.Lo[j]:
			q.Value = lo
		case problem.Hi[j]:
			q.Value = hi
		default:
			q.Value = q.FromCoordinate(result.X[j])
		}
	}
	copy(amplitudes, result.X[len(free):])
	return result, nil
}
