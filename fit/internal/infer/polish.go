package infer

import (
	"context"
	"slices"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/lsq"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/param"
)

// Polish solves once more by the given method, unless Levenberg-Marquardt is wanted and has found next to nothing left to do.
func (f *Fitted) Polish(ctx context.Context, settings lsq.Settings) error {
	if evidence := f.Evidence; f.steps > 0 || !isLevenberg(settings.Method) {
		settings.Tolerance, settings.Leap = costTolerance/10, trusted
		if err := f.solve(ctx, f.freedom, settings); err != nil {
			return err
		}
		f.Evidence = evidence // it has been weighed
	}
	return f.foldDispersion(ctx)
}

func isLevenberg(m lsq.Method) bool { return m == "" || m == lsq.LevenbergMarquardt }

// foldDispersion moves the line's delay to where the model alone best follows the model with its dispersion.
// Users get the line without that, and its phase must still be the measured one.
func (f *Fitted) foldDispersion(ctx context.Context) error {
	if !f.Free.Dispersion || f.NoLine {
		return nil
	}
	d, alone := f.data.Thin(circuit.BlockSize), f.Explanation
	alone.Free.Dispersion = false
	circuits := assemble(&alone, d).circuits
	problem := circuit.Problem{Free: slices.DeleteFunc(slices.Clone(f.assembly.lineFree), func(p *param.Param) bool { return !f.setsDelay(p) })}
	// A taped length stays where it is, if the velocity can move.
	if others := slices.DeleteFunc(slices.Clone(problem.Free), func(p *param.Param) bool { return p.Prior.Stated() }); len(others) > 0 {
		problem.Free = others
	}
	for i, s := range d.Sweeps {
		target := f.assembly.circuits[i].Response(s.Freq)
		for _, t := range s.Traces {
			problem.Observations = append(problem.Observations, circuit.Observation{Circuit: circuits[i], Freq: s.Freq, Kind: t.Kind, Data: target[t.Kind], Even: 1})
		}
	}
	_, err := problem.Solve(ctx, lsq.Settings{Iterations: roundSteps, Tolerance: 1e-4})
	return err
}

// setsDelay reports whether some line's nominal delay depends on p.
func (f *Fitted) setsDelay(p *param.Param) bool {
	for i := range f.Lines {
		if slices.ContainsFunc(f.Stages(i), func(stage *model.Line) bool { return f.isUniform(stage) && slices.Contains(SettingDelay(stage), p) }) {
			return true
		}
	}
	return false
}
