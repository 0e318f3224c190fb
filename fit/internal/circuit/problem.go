package circuit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/fit/lsq"
	"github.com/linefit/linefit/param"
)

// An Observation sets a circuit against one trace.
type Observation struct {
	Circuit *Circuit
	Freq    []float64
	Kind    sweep.Kind
	Data    []complex128

	// With s the model and m the data, a point costs Complex^2 |s - m|^2 + Magnitude^2 (|s| - |m|)^2.
	// Either may be nil, for zeros.
	Complex, Magnitude []float64
	Even               float64 // if both are nil, the Complex of every point

	Errors Errors // added to the circuit's response
}

// A Problem is observations that are fitted together. The solver's vector is the coordinates of
// Free, and then Amplitudes.
type Problem struct {
	Observations []Observation
	Free         param.Set
	Amplitudes   []float64

	// Priors are further blocks of residuals, each as lsq.Problem.Eval.
	Priors []func(x []float64, b *lsq.Block)
}

// A span is one block of the problem: some frequencies of observations that share their circuit.
type span struct {
	plan         *plan
	observations []Observation
	from, to     int
}

// Solve fits the free parameters and the amplitudes, and leaves them at the best values. A finite settings.Leap is
// checked by the residuals alone, and taken back if it has broken its promise: along a flat direction a step of little promise can be long.
func (p *Problem) Solve(ctx context.Context, settings lsq.Settings) (*lsq.Result, error) {
	var scratch [lsq.MaxWorkers]*kernel
	defer func() {
		for _, k := range scratch {
			if k != nil {
				k.release()
			}
		}
	}()
	const slack = 0.1 // of the most that a leap may promise
	squares, values, amplitudes := p.squares(&scratch), p.Free.Values(), slices.Clone(p.Amplitudes)
	start := append(Coordinates(p.Free), amplitudes...)
	r, err := Minimize(ctx, squares, p.Free, p.Amplitudes, settings)
	if err != nil || settings.Leap == 0 || math.IsInf(settings.Leap, 1) {
		return r, err
	}
	if leapt := r.Evaluations == 1 && !slices.Equal(r.X, start); !leapt || cost(squares, r.X) <= r.Cost*(1+slack*settings.Leap) {
		return r, nil
	}
	for j, q := range p.Free {
		q.Value = values[j]
	}
	copy(p.Amplitudes, amplitudes)
	settings.Leap = 0
	return Minimize(ctx, squares, p.Free, p.Amplitudes, settings)
}

func cost(p lsq.Problem, x []float64) (sum float64) {
	p.Walk(x, 0, false, func(_ *lsq.Block, r []float64, _ []int) { sum += floats.Dot(r, r) })
	return sum
}

// Squares returns the problem as Solve gives it to the solver. Evaluating it changes no parameter.
func (p *Problem) Squares() lsq.Problem {
	squares := p.squares(new([lsq.MaxWorkers]*kernel))
	squares.Lo, squares.Hi = bounds(p.Free, len(p.Amplitudes))
	return squares
}

func (p *Problem) squares(scratch *[lsq.MaxWorkers]*kernel) lsq.Problem {
	spans := p.divide()
	return lsq.Problem{Blocks: len(spans) + len(p.Priors), Eval: func(x []float64, b *lsq.Block) {
		if b.Index >= len(spans) {
			p.Priors[b.Index-len(spans)](x, b)
			return
		}
		if scratch[b.Worker] == nil {
			scratch[b.Worker] = getKernel()
		}
		scratch[b.Worker].fill(spans[b.Index], x, len(p.Free), b)
	}}
}

// divide cuts the observations into blocks. The traces of one circuit share a block.
func (p *Problem) divide() (spans []span) {
	for rest := p.Observations; len(rest) > 0; {
		first := rest[0]
		count := 1 + slices.IndexFunc(rest[1:], func(o Observation) bool { return o.Circuit != first.Circuit })
		if count == 0 {
			count = len(rest)
		}
		plan, n := newPlan(first.Circuit, p.Free), len(first.Freq)
		for from := 0; from < n; from += BlockSize {
			spans = append(spans, span{plan, rest[:count], from, min(from+BlockSize, n)})
		}
		rest = rest[count:]
	}
	return spans
}
