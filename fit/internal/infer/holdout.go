package infer

import (
	"context"
	"math"

	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/fit/lsq"
)

const (
	folds         = 5   // bands that are held out in turn
	holdoutPoints = 500 // of each sweep
)

// HeldOut refits without each fifth of the sweeps in turn, and returns the rms error with which the
// circuit predicts the missing fifths. The fit itself is not changed.
func (f *Fitted) HeldOut(ctx context.Context) (float64, error) {
	const rounds = 2
	d := f.data.Thin(holdoutPoints)
	var sum, count float64
	for fold := range folds {
		part := func(within bool) Data {
			return d.Map(func(s *sweep.Sweep) *sweep.Sweep {
				return s.Keep(func(k int) bool { return (k*folds/len(s.Freq) == fold) == within })
			})
		}
		refit := newFitted(f.Explanation, part(false))
		for range rounds {
			var err error
			if f.posterior.seen != nil {
				_, err = refit.solveEvenly(ctx, refit.data, nil, lsq.Settings{Iterations: roundSteps, Tolerance: 1e-4})
			} else {
				refit.measure(false)
				err = refit.solve(ctx, refit.ownFreedom(), lsq.Settings{Iterations: roundSteps, Tolerance: costTolerance})
			}
			if err != nil {
				return 0, err
			}
		}
		refit.Free = refit.Free.Circuit() // the polynomials of the other terms predict nothing
		test := newFitted(refit.Explanation, part(true))
		test.measure(true)
		for _, m := range test.misfits {
			sum, count = sum+(m.floor-leastVariance)*m.count(), count+float64(len(m.data))
		}
	}
	return math.Sqrt(sum / count), nil
}
