package simd

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

// operands are random rows of many sizes, with zeros and numbers on the axes among them.
type operands struct {
	a, b, c, d Row
	p, q       float64
}

func newOperands(random *rand.Rand, decades float64) *operands {
	part := func() float64 {
		if random.IntN(10) == 0 {
			return math.Copysign(0, random.NormFloat64())
		}
		return random.NormFloat64() * math.Pow(10, decades*(2*random.Float64()-1))
	}
	o := &operands{p: part(), q: part()}
	for i := range o.a {
		o.a[i], o.b[i], o.c[i], o.d[i] = part(), part(), part(), part()
	}
	return o
}

// An operation is a kernel, and the terms whose sum it should give by Go's own complex arithmetic.
type operation struct {
	run   func(k *kernels, r *Row, o *operands)
	terms func(o *operands, i int) [2]complex128
}

var operations = map[string]operation{
	"fill": {
		func(k *kernels, r *Row, o *operands) { k.fill(r, o.p, o.q) },
		func(o *operands, _ int) [2]complex128 { return [2]complex128{complex(o.p, o.q)} },
	},
	"scale": {
		func(k *kernels, r *Row, o *operands) { k.scale(r, o.p, o.q, &o.a) },
		func(o *operands, i int) [2]complex128 { return [2]complex128{complex(o.p, o.q) * o.a.At(i)} },
	},
	"combine": {
		func(k *kernels, r *Row, o *operands) { k.combine(r, o.p, &o.a, o.q, &o.b) },
		func(o *operands, i int) [2]complex128 {
			return [2]complex128{complex(o.p, 0) * o.a.At(i), complex(o.q, 0) * o.b.At(i)}
		},
	},
	"mul": {
		func(k *kernels, r *Row, o *operands) { k.mul(r, &o.a, &o.b) },
		func(o *operands, i int) [2]complex128 { return [2]complex128{o.a.At(i) * o.b.At(i)} },
	},
	"mulAdd": {
		func(k *kernels, r *Row, o *operands) { k.mulAdd(r, &o.a, &o.b, o.p, &o.c, &o.d) },
		func(o *operands, i int) [2]complex128 {
			return [2]complex128{o.a.At(i) * o.b.At(i), complex(o.p, 0) * o.c.At(i) * o.d.At(i)}
		},
	},
	"linear": {
		func(k *kernels, r *Row, o *operands) { k.linear(r, o.p, &o.a, &o.b, &o.c) },
		func(o *operands, i int) [2]complex128 {
			return [2]complex128{complex(o.p*real(o.a.At(i)), 0) * o.b.At(i), complex(o.p*imag(o.a.At(i)), 0) * o.c.At(i)}
		},
	},
	"inverse": {
		func(k *kernels, r *Row, o *operands) { k.inverse(r, &o.a) },
		func(o *operands, i int) [2]complex128 { return [2]complex128{1 / o.a.At(i)} },
	},
	"sqrt": {
		func(k *kernels, r *Row, o *operands) { k.sqrt(r, &o.a) },
		func(o *operands, i int) [2]complex128 {
			if v := o.a.At(i); imag(v) != 0 {
				return [2]complex128{cmplx.Sqrt(v)}
			}
			return [2]complex128{cmplx.Sqrt(complex(real(o.a.At(i)), 0))}
		},
	},
	"exp": {
		func(k *kernels, r *Row, o *operands) { k.exp(r, &o.a) },
		func(o *operands, i int) [2]complex128 { return [2]complex128{cmplx.Exp(o.a.At(i))} },
	},
}

func twins() map[string]*kernels { return map[string]*kernels{"plain": &plain, "fastest": &use} }

func finite(v complex128) bool { return !cmplx.IsNaN(v) && !cmplx.IsInf(v) }

// Each twin is held to Go's own arithmetic, and so to the other. The result goes in place of the first operand.
func TestTwinsAgreeWithComplexArithmetic(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 400 {
		o := newOperands(random, []float64{0, 2, 4, 60}[trial%4])
		if trial%8 == 2 { // a long line: little loss, and many turns
			for i := range Width {
				o.a.Set(i, complex(-100*random.Float64(), 1e5*imag(o.a.At(i))/(1+1e-3*math.Abs(imag(o.a.At(i))))))
			}
		}
		for name, op := range operations {
			for twin, k := range twins() {
				changed := *o
				op.run(k, &changed.a, &changed)
				for i := range Width {
					got, terms := changed.a.At(i), op.terms(o, i)
					want, rounding := terms[0]+terms[1], 4e-15*(cmplx.Abs(terms[0])+cmplx.Abs(terms[1]))+1e-300
					if finite(got) != finite(want) || cmplx.Abs(got-want) > rounding {
						t.Fatalf("%s %s of %v: %v, want %v", twin, name, o.a.At(i), got, want)
					}
				}
			}
		}
	}
}

func TestANaNStaysInItsElement(t *testing.T) {
	for name, op := range operations {
		for twin, k := range twins() {
			o, r := &operands{a: *One, b: *One, c: *J, d: *J, p: 1, q: 2}, new(Row)
			o.a[5] = math.NaN()
			op.run(k, r, o)
			for i := range Width {
				if finite(r.At(i)) != (i != 5 || name == "fill") {
					t.Errorf("%s %s: element %d is %v", twin, name, i, r.At(i))
				}
			}
		}
	}
}

func TestLeastNorm(t *testing.T) {
	for twin, k := range twins() {
		for i := range Width {
			r := new(Row).Fill(6)
			r.Set(i, 3-4i)
			r[(i+4)%Width], r[(i+Width-4)%Width] = math.NaN(), math.NaN()
			if got := k.leastNorm(r); got != 25 {
				t.Errorf("%s, with 3 - j4 at %d: %g", twin, i, got)
			}
		}
	}
}

func TestLoadAndStore(t *testing.T) {
	defer func(was kernels) { use = was }(use)
	values, reals := make([]complex128, Width+3), make([]float64, Width+3)
	for i := range values {
		values[i], reals[i] = complex(float64(i), float64(-i-1)), float64(i)
	}
	for _, use = range []kernels{use, plain} {
		for n := 1; n <= len(values); n++ {
			r, ofReals, back := new(Row).Load(values[:n]), new(Row).Fill(1i).LoadReal(reals[:n]), make([]complex128, n)
			r.Store(back)
			for i := range Width {
				if last := min(i, n-1); r.At(i) != values[last] || back[last] != values[last] || ofReals.At(i) != complex(reals[last], 0) {
					t.Fatalf("of %d values, element %d is %v and %v, and comes back as %v", n, i, r.At(i), ofReals.At(i), back[last])
				}
			}
		}
	}
}

func TestTile(t *testing.T) {
	random, vectors := rand.New(rand.NewPCG(3, 4)), make([][]float64, Lefts+Rights)
	for n := range 20 {
		left, right := vectors[:1+n%Lefts], vectors[Lefts:][:1+n%Rights]
		for twin, k := range twins() {
			var tile Tile
			k.tile(&tile, left, right, n)
			for j := range right {
				for i := range left {
					var want float64
					for at := range n {
						want += left[i][at] * right[j][at]
					}
					if tile[j][i] != want {
						t.Errorf("%s, %d elements: [%d][%d] is %g, want %g", twin, n, j, i, tile[j][i], want)
					}
				}
			}
		}
		for i := range vectors {
			vectors[i] = append(vectors[i], float64(random.IntN(201)-100)) // whole numbers, so that sums are exact
		}
	}
}

func TestAddRows(t *testing.T) {
	const stride = 3*Strip + 1
	random, a, x := rand.New(rand.NewPCG(5, 6)), make([]float64, 3*stride), []float64{2, -3, 5}
	for i := range a {
		a[i] = float64(random.IntN(201) - 100)
	}
	for n := 1; n < stride; n++ {
		for twin, k := range twins() {
			y := slices.Repeat([]float64{7}, stride)
			k.addRows(y[:n], x, a, stride)
			for i, got := range y {
				want := 7.0
				if i < n {
					want += 2*a[i] - 3*a[stride+i] + 5*a[2*stride+i]
				}
				if got != want {
					t.Fatalf("%s, %d elements: y[%d] is %g, want %g", twin, n, i, got, want)
				}
			}
		}
	}
}

func BenchmarkRow(b *testing.B) {
	o, r := newOperands(rand.New(rand.NewPCG(1, 2)), 1), new(Row)
	for _, name := range []string{"mul", "mulAdd", "inverse", "sqrt", "exp"} {
		for _, twin := range []string{"plain", "fastest"} {
			b.Run(name+"/"+twin, func(b *testing.B) {
				run, k := operations[name].run, twins()[twin]
				for b.Loop() {
					run(k, r, o)
				}
			})
		}
	}
}
