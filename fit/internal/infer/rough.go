package infer

import (
	"context"
	"slices"

	"github.com/linefit/linefit/fit/lsq"
)

// roughFreedom is the number of independent values that a trace is taken to hold before anything fits it well.
const roughFreedom = 32

// Rough fits one explanation quickly, with one level of noise for each trace. Its evidence can be
// compared with that of other rough fits of the same data, and is -Inf if the explanation gives no response.
func Rough(ctx context.Context, d Data, e Explanation) (*Fitted, error) {
	f := newFitted(e, d)
	return f, f.roughly(ctx, func() bool { return false })
}

// RoughAll is Rough for several, side by side.
func RoughAll(ctx context.Context, d Data, explanations []Explanation, workers int) (fits []*Fitted, err error) {
	for _, e := range explanations {
		fits = append(fits, newFitted(e, d))
	}
	return fits, SideBySide(fits, workers, func(f *Fitted, _ int) error { return f.roughly(ctx, func() bool { return false }) })
}

// roughly takes rounds until the evidence settles, or the misfits before one are enough.
func (f *Fitted) roughly(ctx context.Context, enough func() bool) error {
	const rounds, tolerance, settled = 4, 0.1, 1
	for range rounds {
		if f.measure(true); enough() {
			break
		}
		freedom := make([]float64, len(f.misfits))
		for t, m := range f.misfits {
			freedom[t] = min(m.count(), roughFreedom)
		}
		before := f.Evidence
		err := f.solve(ctx, freedom, lsq.Settings{Iterations: roundSteps, Tolerance: tolerance, Workers: 1})
		if err != nil || !(f.Evidence-before > settled) {
			return err
		}
	}
	return nil
}

// SlidesBack reports whether a start with another loss at the bottom of the band is futile: a rough fit takes it
// back to where another explanation is, and follows the data so closely that a full fit would find nothing on the way.
func SlidesBack(ctx context.Context, d Data, start, to Explanation) (back bool, err error) {
	const closely = usualMisfit / 2
	if start.sameLoss(&to, d.Band[0]) { // the band is too narrow to tell them apart
		return false, nil
	}
	f := newFitted(start, d)
	err = f.roughly(ctx, func() bool {
		loose := slices.ContainsFunc(f.misfits, func(m misfit) bool { return !(2*m.floor < closely*closely) })
		back = !loose && f.SameValley(&to, d.Band[1]) && f.sameLoss(&to, d.Band[0])
		return back
	})
	return back, err
}
