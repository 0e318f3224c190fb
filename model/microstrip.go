package model

import (
	"fmt"
	"math"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/param"
)

// microstrip is ParamRF's MicrostripLine: Wheeler's approximations, with 120 pi for free space.
func microstrip() *Model {
	return &Model{
		Name: "microstrip",
		Doc:  "quasi-static microstrip, for w >= h",
		Params: []param.Param{
			positive("w", "m", 3e-3, "width of the strip"),
			positive("h", "m", 1.6e-3, "height of the substrate"),
			eprParam(4.3),
			tandParam(),
			free(rhoParam(0)),
			lengthParam(),
		},
		ZY: func(p, f []float64, z, y []complex128) {
			width, u, epr, tand, rho, length := p[0], p[0]/p[1], p[2], p[3], p[4], p[5]
			filling := (1 + 1/math.Sqrt(1+12/u)) / 2 // (epe - 1) / (epr - 1), also at epr = 1
			epe := 1 + filling*(epr-1)
			za := 120 * math.Pi / (u + 1.393 + 0.667*math.Log(u+1.444))
			for i, f := range f {
				w := 2 * math.Pi * f
				z[i] = phasor.Scale(complex(math.Sqrt(2*mu0*rho*w)/width, w*za/C0), length)
				y[i] = phasor.Scale(complex(epr*filling*tand, epe), length*w/(za*C0))
			}
		},
		Check: func(p []float64, _, _ float64) []param.Warning {
			if p[0] < p[1] {
				return outOfRange(fmt.Sprintf("microstrip holds for w >= h, and w/h is %.3g; use microstrip-wideband", p[0]/p[1]))
			}
			return nil
		},
	}
}
