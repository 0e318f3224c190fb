package infer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/phasor"
)

// What calibration leaves, to first order, with d the directivity, t the tracking, s the source match and l the load match:
//
//	m11 = S11 + d + t S11 + s S11^2 + l S21^2
//	m21 = S21 (1 + t + s S11 + l S22 + s l S21^2)
//
// Each error changes slowly with frequency, and is written as a few Legendre polynomials over the band
// with Gaussian amplitudes. What changes faster does not resemble a line, and is left to the noise.
const slowModes = circuit.SlowModes

// negligible is the share of a trace's largest usual error below which an error's effect on a trace is left out.
const negligible = 0.01

// A source is one of those errors. Port 2's follow port 1's.
type source int

const (
	directivity source = iota
	reflectionTracking
	sourceMatch
	loadMatch
	standardsDirectivity // what standards of the wrong delay add to the directivity, in proportion to the frequency
	standardsMatch       // and to the source match
	portSources

	transmissionTracking = 2 * portSources
	rawSourceMatch       = transmissionTracking + 1 // that a one-path analyser leaves in S21
	mismatchRipple       = transmissionTracking + 2 // the product s l
	sources              = transmissionTracking + 3
)

const (
	// unevenLines is how many lines of different lengths have an unevenness of their own. Further ones share.
	unevenLines = 4
	unevenModes = 24 // the most for one line
)

// firstUneven is the place in amplitudes that follows those of the sources.
const firstUneven = 2 * slowModes * int(sources)

// amplitudes has a place for the real and the imaginary part of each mode of each source, and then for
// the modes of unevenness. Each is in units of its usual size.
type amplitudes [firstUneven + unevenLines*unevenModes]float64

// A mode is a real function of frequency, with its share of an error's variance.
type mode struct {
	circuit.Mode
	share float64
}

// rising is the one mode of an error in proportion to the frequency.
var rising = []mode{{circuit.Rising, 1}}

// An errorModel is the terms that are added to each trace of each sweep.
type errorModel struct {
	traces []circuit.Errors // for each trace, sweep by sweep
	places []int            // for each amplitude in use, its place in amplitudes
	groups []group          // and the group of its prior

	least float64 // the rms effect that is worth a term
}

func (d Data) directivity() float64 {
	if d.Directivity > 0 {
		return d.Directivity
	}
	return leastDirectivity
}

// slowModesOver returns the Legendre modes of a band so many hertz wide, each with its mean square in an echo
// of size 1, over the delays that this may have.
func slowModesOver(span float64) (modes [slowModes]mode) {
	var x, weights [32]float64
	quad.Legendre{}.FixedLocations(x[:], weights[:], -1, 1)
	for _, delay := range calibrationEchoes {
		var sums [slowModes]complex128
		for i := range x {
			echo := phasor.Turn(min(span*delay, float64(len(x))/4) * x[i] / 2) // a faster one has next to no share
			var p [slowModes]float64
			p[0], p[1], p[2], p[3], p[4] = circuit.Legendre(x[i])
			for k := range p {
				sums[k] += phasor.Scale(echo, p[k]*weights[i]/2)
			}
		}
		for k, v := range sums {
			modes[k] = mode{circuit.Mode(k), modes[k].share + phasor.Norm(v)/float64(len(calibrationEchoes))}
		}
	}
	return modes
}

// errorModel returns the terms for the present responses.
func (f *Fitted) errorModel() *errorModel {
	m := &errorModel{}
	for i, s := range f.data.Sweeps {
		if f.Free.Instrument {
			m.addSweep(&f.Explanation, f.data, i, f.responses[i], f.uneven[i].slopesNear(f.responses[i], f.assembly, f.data, i))
		} else {
			m.traces = append(m.traces, make([]circuit.Errors, len(s.Traces))...)
		}
	}
	return m
}

// addSweep adds the terms of each trace of sweep i, given its response and the derivatives of that by the modes of unevenness.
func (m *errorModel) addSweep(e *Explanation, d Data, i int, response circuit.Response, slopes []circuit.Response) {
	s := d.Sweeps[i]
	modes := slowModesOver(d.Band[1] - d.Band[0])
	for _, t := range s.Traces {
		m.traces, m.least = append(m.traces, circuit.Errors{Band: d.Band}), negligible*d.directivity()
		if t.Kind == sweep.Through {
			m.least *= math.Sqrt(phasor.Power(response[t.Kind]))
			m.addTransmission(s, response, d.directivity(), modes[:], e)
		} else {
			m.addReflection(t.Kind, response, d.directivity(), portMatch(s, d.directivity()), modes[:], e.Smooth)
		}
		first := slices.Index(e.Lines, e.Lines[i]) * len(slopes)
		for k, slope := range slopes {
			if carrier := slope[t.Kind]; phasor.Power(carrier) > m.least*m.least {
				term := circuit.Term{Amplitude: m.amplitude(firstUneven+(first+k)%(unevenLines*unevenModes), lineUnevenness), Factor: 1}
				m.add(circuit.Source{Carrier: [][]complex128{carrier}, Terms: []circuit.Term{term}})
			}
		}
	}
}

// inUse returns the amplitudes of the model's terms.
func (m *errorModel) inUse(all *amplitudes) []float64 {
	values := make([]float64, len(m.places))
	for j, place := range m.places {
		values[j] = all[place]
	}
	return values
}

// AsMeasured returns the response of one sweep with the fitted errors of the calibration, at any frequencies.
// The line's unevenness and dispersion are left out: they are the cable's own, and show in the residuals.
func (e Explanation) AsMeasured(d Data, i int, freq []float64) circuit.Response {
	return e.WithErrors(d, i, freq, e.Response(d, i, freq))
}

// WithErrors is AsMeasured for a response that is at hand. It does not change that.
func (e Explanation) WithErrors(d Data, i int, freq []float64, response circuit.Response) circuit.Response {
	if e.amplitudes == nil || !e.Free.Instrument {
		return response
	}
	s := *d.Sweeps[i]
	s.Freq, d.Sweeps = freq, slices.Clone(d.Sweeps)
	d.Sweeps[i] = &s
	var m errorModel
	m.addSweep(&e, d, i, response, nil)
	measured := response
	for at, t := range s.Traces {
		measured[t.Kind] = slices.Clone(response[t.Kind])
		m.traces[at].AddTo(measured[t.Kind], freq, m.inUse(e.amplitudes))
	}
	return measured
}

func (m *errorModel) addReflection(kind sweep.Kind, r circuit.Response, size, match float64, modes []mode, smooth bool) {
	port := source(0)
	if kind == sweep.Output {
		port = portSources
	}
	both := [2]group{reflectionErrors, reflectionErrors}
	m.addSource(port+reflectionTracking, [2]group{gainErrors, phaseErrors}, trackingShare*size, modes, r[kind])
	if smooth {
		return // without the line's phase, what the others do to the magnitude is not known
	}
	standards := [2]group{standardErrors, standardErrors}
	m.addSource(port+directivity, both, size, modes)
	m.addSource(port+sourceMatch, both, size, modes, r[kind], r[kind])
	m.addSource(port+standardsDirectivity, standards, standardsShare*size, rising)
	m.addSource(port+standardsMatch, standards, standardsShare*size, rising, r[kind], r[kind])
	if through := r[sweep.Through]; through != nil {
		m.addSource(port+loadMatch, [2]group{portMismatch, portMismatch}, match, modes, through, through)
	}
}

// addTransmission leaves out the constant part of the tracking if the circuit has terms for that.
func (m *errorModel) addTransmission(s *sweep.Sweep, r circuit.Response, size float64, modes []mode, e *Explanation) {
	through, mismatch, match := r[sweep.Through], [2]group{portMismatch, portMismatch}, portMatch(s, size)
	tracking := slices.Clone(modes)
	if e.Free.Tracking {
		tracking[0].share = 0
	}
	m.addSource(transmissionTracking, [2]group{gainErrors, phaseErrors}, trackingShare*size, tracking, through)
	if e.Smooth {
		return
	}
	near := sourceMatch
	if s.OnePath {
		near = rawSourceMatch
	}
	m.addSource(near, mismatch, match, modes, through, r[sweep.Input])
	m.addSource(loadMatch, mismatch, match, modes, through, r[sweep.Output])
	m.addSource(mismatchRipple, mismatch, 2*match*match, modes, through, through, through)
}

// portMatch returns the rms reflection of a port, as the calibration leaves it in a through.
func portMatch(s *sweep.Sweep, directivity float64) float64 {
	if s.OnePath {
		return max(uncorrectedMatch, directivity)
	}
	return directivity
}

// addSource adds to the last trace an error of the given rms size, times the product of some traces. The groups are
// those of its real and its imaginary part.
func (m *errorModel) addSource(of source, groups [2]group, size float64, modes []mode, carrier ...[]complex128) {
	s := circuit.Source{Carrier: carrier, Terms: make([]circuit.Term, 0, 2*len(modes))}
	strength := math.Sqrt(s.Power())
	for k, mode := range modes {
		if size := size * math.Sqrt(mode.share/2); size*strength > m.least {
			for part, unit := range [2]complex128{1, 1i} {
				amplitude := m.amplitude(2*(slowModes*int(of)+k)+part, groups[part])
				s.Terms = append(s.Terms, circuit.Term{Amplitude: amplitude, Factor: phasor.Scale(unit, size), Mode: mode.Mode})
			}
		}
	}
	m.add(s)
}

// add adds a source to the last trace, unless all its terms were negligible.
func (m *errorModel) add(s circuit.Source) {
	if last := &m.traces[len(m.traces)-1]; len(s.Terms) > 0 {
		last.Sources = append(last.Sources, s)
	}
}

// amplitude returns where one of the places in amplitudes is among those in use, to which it may add it.
func (m *errorModel) amplitude(place int, g group) int {
	if at := slices.Index(m.places, place); at >= 0 {
		return at
	}
	m.places, m.groups = append(m.places, place), append(m.groups, g)
	return len(m.places) - 1
}
