package fit_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/linefit/linefit/fit"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/touchstone"
)

// oddNetwork returns something that is not a usable line.
func oddNetwork(rng *rand.Rand) *touchstone.Network {
	top := math.Pow(10, 2+9*rng.Float64())
	freq := []func(lo, hi float64, points int) []float64{linear, logarithmic}[rng.IntN(2)](top*math.Pow(10, -4*rng.Float64()-1e-3), top, 5+rng.IntN(80))
	n := touchstone.New(freq, slices.Repeat([]float64{50}, 1+rng.IntN(2)))
	kind, size := rng.IntN(5), []float64{1e-8, 0.1, 1, 30}[rng.IntN(4)]
	for i := range n.S {
		f := freq[i/n.Ports()/n.Ports()] / top
		n.S[i] = complex(size, 0) * []complex128{
			1, -1, complex(rng.NormFloat64(), rng.NormFloat64()), cmplx.Rect(1, 40*f*f), complex(float64(rng.IntN(8)/7), 0),
		}[kind]
	}
	return n
}

func TestOddDataGiveAWarningOrAnError(t *testing.T) {
	statistical(t)
	t.Parallel()
	models := model.All()
	for seed := range uint64(*trials / 2) {
		rng := rand.New(rand.NewPCG(seed, 3))
		options := fit.Options{Line: models[rng.IntN(2)*rng.IntN(len(models))].New(), Plain: rng.IntN(3) == 0, Magnitude: rng.IntN(8) == 0}
		list := make([]fit.Measurement, 1+rng.IntN(4)/3)
		for i := range list {
			list[i] = fit.Measurement{Network: oddNetwork(rng), Length: []float64{0, 1e-3, 10, 1e4}[rng.IntN(4)]}
		}
		options.Traces = [][]string{nil, nil, nil, {"S11"}, {"S22"}, {"S12"}, {"S11", "S22"}}[rng.IntN(7)]
		r, err := fit.Line(t.Context(), options, list...)
		if err != nil {
			if strings.Contains(err.Error(), "lsq") || !strings.Contains(err.Error(), "measurement") && !strings.Contains(err.Error(), "files") {
				t.Errorf("seed %d: the error %q does not name the file and the cause", seed, err)
			}
			continue
		}
		saved, err := json.Marshal(r) // which refuses NaN and Inf
		if err != nil || len(r.Warnings) == 0 || bytes.Contains(saved, []byte("NaN")) || bytes.Contains(saved, []byte("Inf")) {
			t.Errorf("seed %d: error %v, rms %g, %v, warnings %v", seed, err, r.RMS, r.Derived, r.Warnings)
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	good := sweepOf(rg58, open)
	with := func(change func(*fit.Measurement)) fit.Measurement {
		m := sweepOf(rg58, open)
		m.Network.Name = "a.s1p"
		change(&m)
		return m
	}
	for want, c := range map[string]struct {
		options fit.Options
		m       fit.Measurement
	}{
		"has no network":              {m: fit.Measurement{}},
		"a.s1p: a through needs S21":  {m: with(func(m *fit.Measurement) { m.End = fit.Thru })},
		`a.s1p: unknown end "opne"`:   {m: with(func(m *fit.Measurement) { m.End = "opne" })},
		"a.s1p: the length":           {m: with(func(m *fit.Measurement) { m.Length = -1 })},
		"a.s1p: at 1 MHz, |S| is NaN": {m: with(func(m *fit.Measurement) { m.Network.S[0] = cmplx.NaN() })},
		"a.s1p: every trace is zero":  {m: with(func(m *fit.Measurement) { clear(m.Network.S) })},
		"has 3":                       {m: fit.Measurement{Network: touchstone.New(vhf, []float64{50, 50, 50})}},
		"the band holds 0":            {fit.Options{Band: [2]float64{1e9, 2e9}}, good},
		"this file has S11":           {fit.Options{Traces: []string{"S21"}}, good},
		`did you mean "line"`:         {fit.Options{Fixture: "lien"}, good},
		"a plain fit has no fixture":  {fit.Options{Plain: true, Fixture: fit.LCFixture}, good},
	} {
		if _, err := fit.Line(t.Context(), c.options, c.m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := fit.Line(ctx, fit.Options{}, good); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestSameResultOnAnyCoresAndAtOnce(t *testing.T) {
	m := fit.Measurement{Network: noisy(measure(linear(1e6, 1e9, 3001), thru, seriesL(2e-9), rg58.abcd), 1, 1e-3), Length: 10}
	line := newLine(t, "wideband", nil)
	results := make(chan string)
	for _, workers := range []int{1, 2, 5} {
		go func() {
			r, err := fit.Line(t.Context(), fit.Options{Line: line, Workers: workers}, m)
			saved, _ := json.Marshal(r)
			if err != nil {
				t.Error(err)
			}
			results <- string(saved)
		}()
	}
	if a, b, c := <-results, <-results, <-results; a != b || a != c {
		t.Error("the results differ")
	}
}

// A mistyped frequency must not decide the band over which the analyser's errors are spread.
func TestStrayFrequencyIsLeftOut(t *testing.T) {
	for _, stray := range []float64{1e11, 1e12, 1e15} {
		for _, end := range []complex128{thru, 0} {
			m := fit.Measurement{Network: noisy(measure(linear(1e6, 101e6, 101), end, rg58.abcd), 1, 1e-3), Length: rg58.length}
			m.Network.Freq[100] = stray
			r, err := fit.Compare(t.Context(), fit.Options{}, lines(t, "phase", "ac6la"), m)
			if err != nil {
				t.Fatal(err)
			}
			wantWarning(t, r, "glitch")
			wantNear(t, r.Derived, "zn", rg58.zn, 0.005)
			wantNear(t, r.Derived, "vf", rg58.vf, 0.001)
			if r.Files[0].Points != 100 {
				t.Errorf("at %g Hz: %d points were fitted", stray, r.Files[0].Points)
			}
		}
	}
}

func TestBandTakesAStrayFrequencyIn(t *testing.T) {
	short := rg58
	short.length = 1
	m := fit.Measurement{Network: noisy(measure(append(linear(1e4, 2e5, 20), 3e7, 4e7, 5e7), open, short.abcd), 1, 1e-4), Length: 1}
	r := mustFit(t, fit.Options{Band: [2]float64{0, 6e7}}, m)
	if wantNear(t, r.Derived, "zn", short.zn, 0.02); r.Files[0].Points != 23 {
		t.Errorf("%d points were fitted", r.Files[0].Points)
	}
}
