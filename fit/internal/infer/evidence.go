package infer

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Evidences returns ln of the evidence for each of several fits of the same sweeps, but for one constant; -Inf for a fit
// that gives no response. Their own cannot be compared, since each may have used other points and another count of
// independent values. So all are weighed again on the points of the first, as in Weigh, and none is dropped.
// Each stands for the whole list in which it has its Probability. Rules.Protect and Rules.Cold are not used.
func Evidences(ctx context.Context, fits []*Fitted, rules Rules) ([]float64, error) {
	field := make([]*runner, len(fits))
	for i, f := range fits {
		field[i] = &runner{Fitted: newFitted(f.Explanation, fits[0].data), moving: true}
		field[i].remeasure(rules.Even)
	}
	closest := slices.MinFunc(field, func(a, b *runner) int { return cmp.Compare(a.misfit, b.misfit) })
	freedom := closest.ownFreedom()
	for range mostRounds {
		if err := eachMoving(field, rules.Workers, func(r *runner, workers int) error { return r.run(ctx, freedom, rules, workers) }); err != nil {
			return nil, err
		}
	}
	evidences, heat := make([]float64, len(fits)), closest.temperature(freedom)
	for i, r := range field {
		evidences[i] = r.tempered(heat) - math.Log(fits[i].Probability)
	}
	return evidences, nil
}
