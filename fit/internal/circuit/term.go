package circuit

import "github.com/linefit/linefit/internal/simd"

// A Term is a small error of known shape and unknown real amplitude. At point i it adds
// amplitude Factor Carrier[i] Mode[i] to a trace; a nil Carrier or Mode stands for ones.
type Term struct {
	Amplitude int // its place among the problem's amplitudes
	Factor    complex128
	Carrier   []complex128
	Mode      []float64
}

// AddTerms adds the terms, at the given amplitudes, to a trace.
func AddTerms(trace []complex128, terms []Term, amplitudes []float64) {
	k := getKernel()
	defer kernels.Put(k)
	for from := 0; from < len(trace); from += BlockSize {
		k.Used = 0
		s := k.Row().Load(trace[from:])
		k.addTerms(s, from, min(from+BlockSize, len(trace)), terms, amplitudes)
		s.Store(trace[from:])
	}
}

// addTerms does that for some points, and returns each term at an amplitude of one.
func (k *kernel) addTerms(s *row, from, to int, terms []Term, amplitudes []float64) []*row {
	k.shapes = k.shapes[:0]
	carrier, both := k.Row(), k.Row()
	for i := range terms {
		// Terms come in runs that share their carrier, and in pairs that share their mode as well.
		t, before := &terms[i], &terms[max(i-1, 0)]
		other := i == 0 || !same(t.Carrier, before.Carrier)
		if other && t.Carrier == nil {
			*carrier = *simd.One
		} else if other {
			carrier.Load(t.Carrier[from:to])
		}
		shape := carrier
		if t.Mode != nil {
			if shape = both; other || !same(t.Mode, before.Mode) {
				both.Mul(carrier, both.LoadReal(t.Mode[from:to]))
			}
		}
		k.shapes = append(k.shapes, k.Row().Scale(t.Factor, shape))
		s.AddScaled(amplitudes[t.Amplitude], k.shapes[i])
	}
	return k.shapes
}

// same reports whether two slices begin at one place, or are both empty.
func same[T float64 | complex128](a, b []T) bool {
	return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0])
}
