package lsq

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/linefit/linefit/fit/internal/cholesky"
)

// levenberg is Levenberg-Marquardt with bounds, as an optimize.Method. The damping is scaled by the
// columns of the Jacobian (Moré 1978) and updated by Nielsen's rule (Madsen, Nielsen and Tingleff 2004).
type levenberg struct {
	Settings
	stepper
	best, trial     *point // evaluating a location leaves its normal equations in trial
	damping, growth float64
	promised        float64 // the fall in cost that the step to the trial should bring
	steps           int
	converged       bool
}

// The damping of the first step, and of one that is taken on trust, relative to the curvature.
const firstDamping, leapDamping = 1e-5, 1e-9

// firstSteps are taken before optimize.Minimize is called. Most solves need no more, and to start and wake
// its goroutines takes as long as a small problem's evaluation.
const firstSteps = 6

func solveLevenberg(ctx context.Context, sys *system, start *point, s Settings) (*point, bool, error) {
	m := &levenberg{Settings: s, stepper: newStepper(sys.Lo, sys.Hi), best: start, trial: sys.trial, damping: firstDamping, growth: 2}
	defer cholesky.Put(m.factor)
	if s.Leap > 0 {
		if promised := m.propose(m.trial.x, start, leapDamping); !m.atOptimum(m.trial.x, promised) && promised < s.Leap*start.cost {
			copy(start.x, m.trial.x)
			start.cost -= promised
			return start, true, nil
		}
	}
	status := sys.status(ctx)
	for m.plan(); !m.converged && m.steps < min(firstSteps, s.Iterations); m.judge() {
		sys.evaluate(m.trial, true)
		if _, err := status(); err != nil {
			return nil, false, err
		}
	}
	if m.converged || m.steps == s.Iterations {
		return m.best, m.converged, nil
	}
	problem := optimize.Problem{
		Func: func(x []float64) float64 {
			copy(m.trial.x, x)
			sys.evaluate(m.trial, true)
			return m.trial.cost
		},
		Status: status,
	}
	settings := &optimize.Settings{InitValues: &optimize.Location{F: m.best.cost}, Converger: optimize.NeverTerminate{}}
	_, err := optimize.Minimize(problem, m.best.x, settings, m)
	return m.best, m.converged, err
}

// status is an optimize.Problem.Status that stops on cancellation and on a panic in Eval.
func (s *system) status(ctx context.Context) func() (optimize.Status, error) {
	return func() (optimize.Status, error) {
		if s.err != nil {
			return optimize.Failure, s.err
		}
		if err := ctx.Err(); err != nil {
			return optimize.Failure, err
		}
		return optimize.NotTerminated, nil
	}
}

func (*levenberg) Init(_, _ int) int { return 1 }

func (*levenberg) Uses(optimize.Available) (optimize.Available, error) {
	return optimize.Available{}, nil
}

func (m *levenberg) Status() (optimize.Status, error) {
	if m.converged {
		return optimize.MethodConverge, nil
	}
	return optimize.IterationLimit, nil
}

func (m *levenberg) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	task := tasks[0]
	defer func() {
		for range result { // the protocol wants it drained
		}
		close(operation)
	}()
	for !m.converged && m.steps < m.Iterations {
		copy(task.X, m.trial.x)
		task.Op = optimize.FuncEvaluation
		operation <- task
		if task = <-result; task.Op == optimize.PostIteration {
			return
		}
		m.judge()
	}
	task.Op = optimize.MethodDone
	operation <- task
}

// plan moves the trial to the next point, and says whether that is worth evaluating.
func (m *levenberg) plan() {
	m.promised = m.propose(m.trial.x, m.best, m.damping)
	m.converged = m.atOptimum(m.trial.x, m.promised)
}

// atOptimum reports whether the step to x is not worth taking.
func (m *levenberg) atOptimum(x []float64, promised float64) bool {
	return promised <= m.Tolerance*m.best.cost || floats.Equal(x, m.best.x)
}

// judge keeps the trial if it is better, and trusts the next step as far as this one kept its promise. Then it plans that.
func (m *levenberg) judge() {
	defer m.plan()
	m.steps++
	gain := (m.best.cost - m.trial.cost) / m.promised
	if !(gain > 1e-4) {
		m.damping = max(m.damping*m.growth, 1e-6)
		m.growth *= 2
		return
	}
	m.best, m.trial = m.trial, m.best
	t := 2*gain - 1
	m.damping = max(m.damping*max(0.1, 1-t*t*t), 1e-13)
	m.growth = 4
}
