package fit_test

import (
	"fmt"
	"testing"

	"github.com/linefit/linefit/fit"
	"github.com/linefit/linefit/model"
)

func benchmarkFit(b *testing.B, name string, options fit.Options, m fit.Measurement) {
	for _, mode := range []string{"plain", "default"} {
		b.Run(name+"/"+mode, func(b *testing.B) {
			b.ReportAllocs()
			options.Plain = mode == "plain"
			var r *fit.Result
			for b.Loop() {
				r = mustFit(b, options, m)
			}
			b.ReportMetric(r.RMS, "rms")
		})
	}
}

func BenchmarkMeasured(b *testing.B) {
	benchmarkFit(b, "coax-10m", fit.Options{}, measured(b, "coax-10m.s2p", 10))
}

// BenchmarkPoints shows how time and memory grow with the sweep.
func BenchmarkPoints(b *testing.B) {
	for _, points := range []int{401, 10_001, 100_001} {
		n := noisy(measure(linear(1e6, 500e6, points), thru, seriesL(1e-9), rg58.abcd), 1, 1e-3)
		benchmarkFit(b, fmt.Sprint(points), fit.Options{}, fit.Measurement{Network: n, Length: rg58.length})
	}
}

// BenchmarkStages does the same for a circuit: cables of known lengths in a row. They are of one kind, with five
// unknowns in all, or each has five of its own.
func BenchmarkStages(b *testing.B) {
	for _, kinds := range []string{"one", "own"} {
		for _, count := range []int{2, 20} {
			var stages []string
			var elements []element
			lengths := map[string]float64{}
			for i := range count {
				part := rg58
				if part.length = 1.5 + 0.1*float64(i*i%7); kinds == "own" {
					part.zn += float64(3*(i%2) + i%3)
				}
				stages, elements = append(stages, fmt.Sprint("s", i, "=ac6la")), append(elements, part.abcd)
				lengths[fmt.Sprint("s", i, ".length")] = part.length
			}
			path := circuitOf(b, lengths, stages...)
			for i := 1; i < count && kinds == "one"; i++ {
				for _, name := range []string{"zn", "vf", "k0", "k1", "k2"} {
					if err := path.Tie(fmt.Sprint("s", i, ".", name), "s0."+name); err != nil {
						b.Fatal(err)
					}
				}
			}
			benchmarkFit(b, fmt.Sprint(kinds, "/", count), fit.Options{Circuit: path}, fit.Measurement{Network: noisy(measure(vhf, thru, elements...), 1, 1e-3)})
		}
	}
}

// BenchmarkSamples does the same for draws from the posterior.
func BenchmarkSamples(b *testing.B) {
	m := fit.Measurement{Network: noisy(measure(vhf, thru, rg58.abcd), 1, 1e-3), Length: rg58.length}
	for _, samples := range []int{2000, 20_000} {
		benchmarkFit(b, fmt.Sprint(samples), fit.Options{Samples: samples}, m)
	}
}

// BenchmarkCompare ranks all models on 101 points, of which the last has a stray frequency.
func BenchmarkCompare(b *testing.B) {
	m := fit.Measurement{Network: noisy(measure(linear(1e6, 101e6, 101), open, rg58.abcd), 1, 1e-3), Length: rg58.length}
	m.Network.Freq[100] = 1e15
	all, err := fit.LinesToCompare(model.All(), nil)
	for err == nil && b.Loop() {
		_, err = fit.Compare(b.Context(), fit.Options{}, all, m)
	}
	if err != nil {
		b.Fatal(err)
	}
}
