package infer

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/fit/lsq"
	"github.com/linefit/linefit/model"
)

func cable(values ...float64) *model.Line {
	line := model.All()[0].New()
	for k, v := range values {
		line.Params[k].Value = v
	}
	return line
}

func measure(line *model.Line, load complex128, lo, hi, noise float64) Data {
	s := &sweep.Sweep{Ref: [2]float64{50, 50}, Traces: []sweep.Trace{{Count: 1}}}
	rng := rand.New(rand.NewPCG(3, 4))
	for k := range 201 {
		f := lo + (hi-lo)*float64(k)/200
		s.Freq = append(s.Freq, f)
		s.Traces[0].Data = append(s.Traces[0].Data, line.Chain(f).Reflection(load, 50)+complex(noise*rng.NormFloat64(), noise*rng.NormFloat64()))
	}
	return Data{Sweeps: []*sweep.Sweep{s}, Expected: []Expected{{Length: 10}}, Band: [2]float64{lo, hi}}
}

func explain(line *model.Line, end End) Explanation {
	return Explanation{Lines: []*model.Line{line}, Ends: []End{end}}
}

func TestEvidencePicksTheTrueEnd(t *testing.T) {
	truth := cable(50, 0.66, 0.1, 0.3, 0.002, 10)
	explanations := []Explanation{explain(truth, End{Kind: Short}), explain(truth, End{Kind: Resistor, R: 3}), explain(truth, End{Kind: ResistorAndL, R: 3, L: 1e-9})}
	for load, want := range map[complex128]EndKind{0: Short, 4: Resistor} {
		fits, err := Weigh(t.Context(), measure(truth, load, 1e6, 200e6, 1e-3), explanations, Rules{Cold: true})
		if err != nil {
			t.Fatal(err)
		}
		// The richer explanations fit at least as well, and lose by what they leave open.
		if best := fits[0]; best.Ends[0].Kind != want || best.Probability < 0.95 || math.Abs(best.Ends[0].R-real(load)) > 0.05 {
			t.Errorf("into %g ohm: %v has a probability of %g", real(load), best.Ends[0], best.Probability)
		}
	}
}

// With the line fixed, the odds of a resistor against a short's are an integral over one variable.
func TestLaplaceAgreesWithTheIntegral(t *testing.T) {
	const noise = 0.02
	line := cable(50, 0.66, 0.1, 0.3, 0.002, 10)
	for _, p := range line.Params {
		p.Free = false
	}
	d := measure(line, 0.45, 1e6, 200e6, noise)
	s := d.Sweeps[0]
	logLikelihood := func(ohms float64) (sum float64) {
		for k, f := range s.Freq {
			sum += math.Pow(cmplx.Abs(line.Chain(f).Reflection(complex(ohms, 0), 50)-s.Traces[0].Data[k]), 2)
		}
		return -float64(len(s.Freq)) * math.Log(sum) // at the noise that suits it best
	}
	var integral float64
	const step = 0.01
	for u := -8.0; u < 0; u += step { // ln(R / 50), whose prior is a standard normal
		integral += step * math.Exp(logLikelihood(50*math.Exp(u))-logLikelihood(0)-u*u/2) / math.Sqrt(2*math.Pi)
	}
	want := math.Log(endOdds[Resistor] * integral)

	var evidence [2]float64
	for i, end := range []End{{Kind: Short}, {Kind: Resistor, R: 0.5}} {
		f := newFitted(explain(line, end), d)
		for range 3 {
			f.measure(true)
			if err := f.solve(t.Context(), []float64{2 * float64(len(s.Freq))}, lsq.Settings{Tolerance: costTolerance}); err != nil {
				t.Fatal(err)
			}
		}
		evidence[i] = f.Evidence
	}
	if got := evidence[1] - evidence[0]; !(math.Abs(got-want) < 0.5) {
		t.Errorf("ln of the odds is %g, want %g", got, want)
	}
}

func TestCorrelationCountsIndependentValues(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	// A moving average of so many values has a spectrum that peaks that many times above its mean.
	for _, width := range []int{1, 8, 40} {
		white := make([]complex128, 4000+width)
		for i := range white {
			white[i] = complex(rng.NormFloat64(), rng.NormFloat64())
		}
		m := misfit{model: make([]complex128, 4000), data: make([]complex128, 4000)}
		for i := range m.data {
			m.model[i] = cmplx.Rect(1, 0.3*float64(i))
			m.data[i] = m.model[i]
			for _, v := range white[i : i+width] {
				m.data[i] += 1e-3 * v
			}
		}
		m.estimate()
		if got := m.correlation(); width == 1 && got != 1 || got < 0.6*float64(width) || got > 1.4*float64(width) {
			t.Errorf("an average of %d values: %g", width, got)
		}
	}
}

func TestNoiseSeparatesMagnitudeFromPhase(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	m := misfit{through: true}
	for i := range 20000 {
		s := cmplx.Rect(math.Exp(-float64(i)/5000), float64(i))
		m.model = append(m.model, s)
		m.data = append(m.data, s*cmplx.Rect(1+2e-3*rng.NormFloat64(), 2e-2*rng.NormFloat64())+complex(1e-4*rng.NormFloat64(), 1e-4*rng.NormFloat64()))
	}
	m.estimate()
	for i, want := range []float64{1e-8, 4e-6, 4e-4} {
		if got := []float64{m.floor, m.gain, m.phase}[i]; math.Abs(got/want-1) > 0.15 {
			t.Errorf("variance %d is %g, want %g", i, got, want)
		}
	}
}

func TestSpanHoldsTheProbableReadings(t *testing.T) {
	for _, c := range []struct {
		readings []Reading
		want     float64
	}{
		{[]Reading{{1, 10, 1}}, 1},
		{[]Reading{{0.99, 10, 1}, {0.01, 1e6, 1}}, 2.0496 / 1.96}, // 95.96 % of the first
		{[]Reading{{0.9, 10, 1e-3}, {0.1, 20, 1e-3}}, 10 / 1.96},
		{[]Reading{{0.9, 10, 1}, {0.1, 0, math.Inf(1)}}, math.Inf(1)},
	} {
		if got := Span(c.readings); got != c.want && !(math.Abs(got/c.want-1) < 1e-3) {
			t.Errorf("%v: %g, want %g", c.readings, got, c.want)
		}
	}
}

func TestEndsReadAsTheyAreWritten(t *testing.T) {
	for _, text := range []string{"thru", "inverted", "open", "short", "matched", "75", "50-j12", "47pF", "120nH", "10+120nH", "200||47pF"} {
		if end, err := ParseEnd(text); err != nil || end.String() != text {
			t.Errorf("%s reads as %v, error %v", text, end, err)
		}
	}
	for _, text := range []string{"opne", "-5", "0pF", "47pH||3", "10+nH", "1e999"} {
		if end, err := ParseEnd(text); err == nil {
			t.Errorf("%s reads as %v", text, end)
		}
	}
}

// At the top of a wide sweep, a model's transmission can be too small to be squared.
func TestCorrelationDoesNotDependOnHowFarTheModelVanishes(t *testing.T) {
	correlation := func(least int) float64 {
		rng, m := rand.New(rand.NewPCG(1, 2)), misfit{through: true}
		for k := range 200 {
			s := cmplx.Rect(math.Pow10(max(-k, least)), float64(k))
			m.model, m.data = append(m.model, s), append(m.data, s+complex(1e-3*rng.NormFloat64(), 1e-3*rng.NormFloat64()))
		}
		m.estimateEvenly()
		return m.correlation()
	}
	if got, want := correlation(-200), correlation(-20); !(math.Abs(got/want-1) < 0.01) {
		t.Errorf("%g points make one independent value, want %g", got, want)
	}
}
