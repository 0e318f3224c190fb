package fit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/linefit/linefit/fit/internal/infer"
	"github.com/linefit/linefit/model"
)

// A Ranking is one model's place in a comparison.
type Ranking struct {
	Model   string  `json:"model"`
	HeldOut float64 `json:"held_out_rms"` // rms error on bands that were left out of the fit, each fifth in turn
	RMS     float64 `json:"rms"`          // with all points fitted
	Free    int     `json:"free"`         // the line's fitted parameters

	// LogEvidence is ln of the probability of the data under this model, over that under the likeliest model; so it is 0
	// for that one. It is nil where it could not be found.
	LogEvidence *float64 `json:"log_evidence"`
}

// LinesToCompare returns a line of each model that applies, for [Compare].
// Configure, which may be nil, sets and frees a line's parameters; a model that it refuses is left out.
// So is a model with a cross-section of which no size was given, since a sweep alone cannot find one.
func LinesToCompare(models []*model.Model, configure func(*model.Line) error) ([]*model.Line, error) {
	var lines []*model.Line
	var firstError error
	for _, m := range models {
		line := m.New()
		if configure != nil {
			if err := configure(line); err != nil {
				firstError = cmp.Or(firstError, err)
				continue
			}
		}
		var sizes, given bool
		for _, p := range line.Params {
			if p.Unit == "m" && p.Name != "length" {
				sizes, given = true, given || p.Given
			}
		}
		if given || !sizes {
			lines = append(lines, line)
		}
	}
	if lines == nil {
		return nil, cmp.Or(firstError, errors.New("no model applies"))
	}
	return lines, nil
}

// An entry is one model in a comparison.
type entry struct {
	Ranking
	line     *model.Line
	solution *solution
	finish   func() (*Result, error)
	err      error
}

// Compare fits each line in place of options.Line, and returns the result for the one that best predicts
// bands that it was not fitted to, with all of them in its Comparison, best first. Lines that cannot
// be fitted are left out. Only the best one's posterior is drawn from.
func Compare(ctx context.Context, options Options, lines []*model.Line, measurements ...Measurement) (*Result, error) {
	if options.Circuit != nil || slices.ContainsFunc(measurements, func(m Measurement) bool { return m.Circuit != nil }) {
		return nil, errors.New("models are compared on one uniform line, not in a circuit")
	}
	return fitter(func(ctx context.Context, options Options, measurements ...Measurement) (*Result, error) {
		return compare(ctx, options, lines, measurements)
	}).reduced(ctx, options, measurements)
}

func compare(ctx context.Context, options Options, lines []*model.Line, measurements []Measurement) (*Result, error) {
	if len(lines) == 0 {
		return nil, errors.New("no model to compare")
	}
	var entries []*entry
	for _, line := range lines {
		entries = append(entries, &entry{line: line})
	}
	err := infer.SideBySide(entries, options.Workers, func(e *entry, workers int) error {
		own := options
		own.Line, own.Workers = e.line, workers
		e.err = e.rank(ctx, own, measurements)
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	firstError := entries[0].err
	if entries = slices.DeleteFunc(entries, func(e *entry) bool { return e.err != nil }); len(entries) == 0 {
		return nil, firstError
	}
	slices.SortStableFunc(entries, func(a, b *entry) int { return cmp.Compare(a.HeldOut, b.HeldOut) })
	if err := addEvidence(ctx, options, entries); err != nil {
		return nil, err
	}
	r, err := entries[0].finish()
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		r.Comparison = append(r.Comparison, e.Ranking)
	}
	return r, nil
}

func (e *entry) rank(ctx context.Context, options Options, measurements []Measurement) (err error) {
	if e.solution, e.finish, err = solveLine(ctx, options, measurements); err != nil {
		return err
	}
	e.Model = e.solution.best().Lines[0].Model.Name
	_, e.RMS = e.solution.fileResults()
	for _, p := range e.solution.best().Lines[0].Params {
		if p.Free {
			e.Free++
		}
	}
	e.HeldOut, err = e.solution.best().HeldOut(ctx)
	return err
}

// addEvidence weighs the models against each other.
func addEvidence(ctx context.Context, options Options, entries []*entry) error {
	fits := make([]*infer.Fitted, len(entries))
	for i, e := range entries {
		fits[i] = e.solution.best()
	}
	evidences, err := infer.Evidences(ctx, fits, infer.Rules{Even: options.Plain, Workers: options.Workers})
	for i, evidence := range evidences {
		if !math.IsInf(evidence, -1) {
			entries[i].LogEvidence = new(evidence - slices.Max(evidences))
		}
	}
	return err
}
