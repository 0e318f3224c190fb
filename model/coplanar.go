package model

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/param"
)

// coplanar is a strip between two wide grounds, all on the same face of a substrate with air below it.
func coplanar() *Model {
	return coplanarModel("coplanar", "coplanar waveguide from its geometry, with air below the substrate", 3e-3, false)
}

// coplanarGrounded also has a ground plane below the substrate.
func coplanarGrounded() *Model {
	return coplanarModel("coplanar-grounded", "coplanar waveguide from its geometry, with a ground plane below", 1.6e-3, true)
}

// coplanarModel has Ghione and Naldi's conformal maps, as given in scikit-rf's CPW. It is quasi-static:
// only the materials change with frequency.
func coplanarModel(name, doc string, width float64, grounded bool) *Model {
	guide := func(p []float64) waveguide {
		b := newBoard(p[1:]) // the gap comes second, where a board has its width
		b.w = p[0]
		return waveguide{b, p[1], grounded}
	}
	return &Model{
		Name:   name,
		Doc:    doc,
		Params: slices.Insert(boardParams(width, "height of the substrate"), 1, positive("s", "m", 0.3e-3, "gap on each side of the strip")),
		ZY: func(p, f []float64, z, y []complex128) {
			g := guide(p)
			air, q := g.static()
			metal := g.metal.strip(g.air, g.w, g.h, g.t)
			sweep(f, z, y, func(f float64) (z, y complex128) {
				return phasor.Scale(metal.at(f)+jw(f, air/C0), g.length), admittance(g.length/(air*C0), 1+phasor.Scale(g.substrate.at(f)-1, q), f)
			})
		},
		Nominal: func(p []float64) (zn, delay float64) {
			g := guide(p)
			air, q := g.static()
			index := math.Sqrt(1 + q*(g.substrate.epr-1))
			return air / index, g.length * index / C0
		},
		Validate: func(p []float64) error { return guide(p).substrate.validate() },
		Check:    func(p []float64, _, hi float64) []param.Warning { return guide(p).warnings(name, hi) },
	}
}

// A waveguide is the values of a coplanar line.
type waveguide struct {
	board
	s        float64 // m
	grounded bool
}

// static returns the impedance in vacuum (ohm), and the filling factor q = (eeff - 1) / (epr - 1).
// The metal stands on the substrate, so what its thickness adds to the capacitance is in air.
func (g waveguide) static() (air, q float64) {
	w, s, h := complex(g.w, 0), complex(g.s, 0), complex(g.h, 0)
	substrate := slabCapacitance(w, s, h)
	if g.grounded {
		substrate = backedCapacitance(w, s, h)
	}
	air = airImpedance(g.air).of(g.w, g.h, g.t)
	return air, real(substrate) * air / eta0
}

// air is an airImpedance. The gaps take up what the strip loses in width, as they do when all metal recedes.
//
// Thickness adds the parallel-plate capacitance t/s of each gap's walls, and the field of the corners,
// as a widening of the strip into the gaps by (t/pi) ln(1 + reach/t). The reach joins, as a harmonic sum,
// those that make this exact for thin metal on a lone strip, a lone gap, and a wide strip over a plane.
func (g waveguide) air(w, h, t complex128) complex128 {
	s := complex(g.s, 0) + (complex(g.w, 0) - w)
	walls := 2 * t / s
	if t != 0 {
		const lone = 4 * math.Pi * math.E
		perReach := 1/(lone*w) + complex(math.Exp(math.Pi*math.Pi/2), 0)/(lone*s) // less what the walls account for
		if g.grounded {
			perReach += 1 / (4 * math.E * h)
		}
		widening := t / math.Pi * cmplx.Log(1+1/(perReach*t))
		w, s = w+widening, s-widening
	}
	above := halfSpaceCapacitance(w, s)
	below := above
	if g.grounded {
		below = backedCapacitance(w, s, h)
	}
	return eta0 / (above + below + walls)
}

// The capacitances below are those of one side of a thin strip, per metre and in units of eps0. Each is
// 2 K(k) / K(k'). The moduli are kept as logarithms, since on a thin substrate one or the other underflows.

// halfSpaceCapacitance has k = w / (w + 2s).
func halfSpaceCapacitance(w, s complex128) complex128 {
	return 2 * ellipticRatio(cmplx.Log(w/(w+2*s)), cmplx.Log(2*cmplx.Sqrt(s*(w+s))/(w+2*s)))
}

// slabCapacitance is that within a substrate with air below: k = sinh(a) / sinh(b), where a = pi w / 4h
// and b = pi (w + 2s) / 4h.
func slabCapacitance(w, s, h complex128) complex128 {
	return 2 * ellipticRatio(slabModuli(math.Pi*w/(4*h), math.Pi*s/(2*h)))
}

// backedCapacitance is that within a substrate on a ground plane: k = tanh(a) / tanh(b).
func backedCapacitance(w, s, h complex128) complex128 {
	a, gap := math.Pi*w/(4*h), math.Pi*s/(2*h)
	_, lnComplement := slabModuli(a, gap)
	lnCoshA := a + cmplx.Log((1+cmplx.Exp(-2*a))/2)
	return 2 * ellipticRatio(cmplx.Log(tanh(a)/tanh(a+gap)), lnComplement-lnCoshA)
}

// slabModuli returns ln k and ln k' for k = sinh(a) / sinh(b) and b = a + gap, using
// k'^2 = sinh(b - a) sinh(b + a) / sinh^2(b).
func slabModuli(a, gap complex128) (lnK, lnComplement complex128) {
	b := a + gap
	return cmplx.Log(dampedSinh(a)/dampedSinh(b)) - gap, cmplx.Log(dampedSinh(gap)/dampedSinh(b)*dampedSinh(a+b)/dampedSinh(b)) / 2
}

// dampedSinh returns exp(-x) sinh(x).
func dampedSinh(x complex128) complex128 {
	if real(x) < 1 {
		return cmplx.Exp(-x) * cmplx.Sinh(x)
	}
	return (1 - cmplx.Exp(-2*x)) / 2
}

// tanh does not overflow, as cmplx.Tanh does.
func tanh(x complex128) complex128 { return 2 * dampedSinh(x) / (1 + cmplx.Exp(-2*x)) }

// ellipticRatio returns K(k) / K(k') = AGM(1, k) / AGM(1, k'), given ln k and ln k'. gonum's K takes
// no complex argument, which the loss needs.
func ellipticRatio(lnK, lnComplement complex128) complex128 { return agm(lnK) / agm(lnComplement) }

// agm returns the arithmetic-geometric mean of 1 and x, given ln x <= 0.
func agm(lnX complex128) complex128 {
	if real(lnX) < -20 { // the error of this limit is of the order of x^2
		return math.Pi / 2 / (2*math.Ln2 - lnX)
	}
	a, b := complex(1, 0), cmplx.Exp(lnX)
	for range 9 { // enough for every digit, from exp(-20)
		a, b = (a+b)/2, cmplx.Sqrt(a*b)
	}
	return a
}

// dispersionOnset returns the frequency (Hz) at which dispersion would add 1 % to the delay, by the formula
// of Frankel and others as given in scikit-rf. With n = sqrt(eeff), and fTE = c / (4 h sqrt(epr - 1)):
//
//	n(f) = n + (sqrt(epr) - n) / (1 + G (f / fTE)^-1.8)
func (g waveguide) dispersionOnset() float64 {
	const share = 0.01
	_, q := g.static()
	epr := g.substrate.epr
	room := math.Sqrt(epr/(1+q*(epr-1))) - 1
	if room <= share {
		return math.Inf(1)
	}
	p := math.Log(g.w / g.h)
	lnG := (0.54-0.64*p+0.015*p*p)*math.Log(g.w/g.s) + 0.43 - 0.86*p + 0.54*p*p
	return C0 / (4 * g.h * math.Sqrt(epr-1)) * math.Pow(math.Exp(lnG)/(room/share-1), 1/1.8)
}

func (g waveguide) warnings(name string, hi float64) []param.Warning {
	warnings := g.check(hi)
	warn := func(format, found string) {
		warnings = append(warnings, outOfRange(name+" "+fmt.Sprintf(format, found))...)
	}
	switch ratio := fmt.Sprintf("%.3g", g.s/g.h); {
	case g.s > g.h && g.grounded:
		warn("holds for gaps up to h, and s/h is %s; with the side grounds so far away, try microstrip-wideband", ratio)
	case g.s > g.h:
		warn("holds for a substrate no thinner than the gaps are wide, and s/h is %s", ratio)
	}
	if g.t > min(g.w/2, g.s) {
		warn("holds for metal thinner than w/2 and s, and t is %s", param.Format(g.t, "m"))
	}
	if onset := g.dispersionOnset(); hi > onset {
		warn("leaves out dispersion, which may add over 1 %% to the delay above about %s", param.Format(onset, "Hz"))
	}
	return warnings
}
