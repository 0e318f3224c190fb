package infer

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/lsq"
)

// approachPoints is how many frequencies of each sweep bring a plain fit near its optimum.
const approachPoints = 256

// Plain is the textbook fit of one explanation: equal weights, and no priors but the user's.
func Plain(ctx context.Context, d Data, e Explanation, settings lsq.Settings) (*Fitted, error) {
	f := newFitted(e, d)
	f.Probability = 1
	if HasPrior(f.assembly.lineFree...) { // which count against the noise
		f.sizeNoise()
	}
	if isLevenberg(settings.Method) {
		if _, err := f.solveEvenly(ctx, d.Thin(approachPoints), nil, lsq.Settings{Tolerance: 1e-4, Workers: settings.Workers}); err != nil {
			return nil, err
		}
	}
	if f.evenVariance > 0 {
		f.sizeNoise()
	}
	// It stops when the next step would be a thirtieth of a standard error.
	var count int
	for _, s := range d.Sweeps {
		count += 2 * len(s.Freq) * len(s.Traces)
	}
	settings.Tolerance = min(1e-3/float64(count), 1e-6)
	problem := f.evenProblem(d, nil)
	defer f.assembly.keep()
	result, err := problem.Solve(ctx, settings)
	if err != nil {
		return nil, err
	}
	f.Converged = result.Converged
	if f.clearDust() {
		if result, err = problem.Solve(ctx, lsq.Settings{Iterations: -1, Workers: settings.Workers}); err != nil {
			return nil, err
		}
	}
	return f, f.sandwich(ctx, problem, result, settings.Workers)
}

// PlainResponse is Response for a fit by Plain, which has that of its own frequencies at hand.
func (f *Fitted) PlainResponse(sweep int) circuit.Response { return f.responses[sweep] }

func (f *Fitted) solveEvenly(ctx context.Context, d Data, factors []float64, settings lsq.Settings) (*lsq.Result, error) {
	defer f.assembly.keep()
	problem := f.evenProblem(d, factors)
	return problem.Solve(ctx, settings)
}

// evenProblem gives all measured values one weight, times the root of their trace's factor if there are factors.
func (f *Fitted) evenProblem(d Data, factors []float64) circuit.Problem {
	size := math.Sqrt(f.evenVariance)
	if factors != nil {
		size = f.evenVariance
	}
	problem := circuit.Problem{Free: f.assembly.free, Priors: statedPriors(f.assembly.lineFree).blocks(size)}
	for i, s := range d.Sweeps {
		for _, t := range s.Traces {
			weight := float64(t.Count)
			if factors != nil {
				weight *= float64(t.Count) * factors[len(problem.Observations)]
			}
			o := circuit.Observation{Circuit: f.assembly.circuits[i], Freq: s.Freq, Kind: t.Kind, Data: t.Data}
			if o.Even = math.Sqrt(weight); s.Scalar {
				o.Even, o.Magnitude = 0, slices.Repeat([]float64{o.Even}, len(s.Freq))
			}
			problem.Observations = append(problem.Observations, o)
		}
	}
	return problem
}

// clearDust sets to zero the losses that only rounding keeps from it, and reports whether there were any.
// Data without noise leave such values, whose ratios would decide the derivatives.
func (f *Fitted) clearDust() (cleared bool) {
	const dust = 1e-8 // of a typical value
	for _, p := range f.assembly.lineFree {
		if lo, _ := p.Bounds(); lo == 0 && p.Value > 0 && p.Value < dust*p.Typical {
			p.Value, cleared = 0, true
		}
	}
	return cleared
}

// variances returns each trace's sum of squares over its degrees of freedom.
func (f *Fitted) variances() []float64 {
	f.measure(true)
	f.determined = float64(len(f.assembly.free))
	f.freedom = f.ownFreedom()
	variances := make([]float64, len(f.misfits))
	for t, m := range f.misfits {
		variances[t] = max(m.floor-leastVariance, rounding*rounding) * m.count() / f.leftOver(t)
	}
	return variances
}

// sizeNoise sets the variance that a measured value of weight one is taken to have.
func (f *Fitted) sizeNoise() {
	variances := f.variances()
	f.evenVariance = 0
	for _, s := range f.data.Sweeps {
		for _, t := range s.Traces {
			f.evenVariance, variances = f.evenVariance+float64(t.Count)*variances[0]/float64(len(f.misfits)), variances[1:]
		}
	}
	f.evenVariance = max(f.evenVariance, leastBesidePrior)
}

// sandwich sets the covariance of an estimate whose weights are not those of its noise: H^-1 J'VJ H^-1,
// with H = J'J (Huber 1967). V holds the traces' variances, so for white noise of one level this is the textbook's.
func (f *Fitted) sandwich(ctx context.Context, problem circuit.Problem, result *lsq.Result, workers int) error {
	variances := f.variances()
	f.posterior = &posterior{assembly: f.assembly, laplace: &laplace{}, widening: f.widening(), seen: lsq.NewCovariance(result.Normal)}
	f.posterior.solved = solved{problem, result.X, flatVolume(f.assembly.free)}
	n := len(result.X)
	if n == 0 {
		return nil
	}
	filling, err := f.solveEvenly(ctx, f.data, variances, lsq.Settings{Iterations: -1, Workers: workers})
	if err != nil {
		return err
	}
	f.posterior.filling = filling.Normal
	influences := make([][]float64, n)
	f.posterior.covariance = mat.NewSymDense(n, nil)
	for j := range n {
		influences[j], _ = f.posterior.seen.Influence(unitVector(j, n))
		for k := range j + 1 {
			f.posterior.covariance.SetSym(k, j, bilinear(filling.Normal, influences[k], influences[j]))
		}
	}
	return nil
}
