// Package simd does the arithmetic of a fit's inner loops on many numbers at once: complex formulas on a
// [Row] of frequencies, the [FFT], and the sums of products in linear algebra.
//
// Each operation is stated in plain Go, in plain.go. Where the processor has AVX2, a twin in assembly
// takes its place, which agrees with it but for rounding.
package simd

//go:generate go run -C gen . -out ../avx2_amd64.s -pkg simd

// Width is how many numbers a Row holds: few enough for a circuit's rows to stay in the cache.
const Width = 64

// A Row is Width complex numbers: all their real parts, and then all their imaginary parts.
//
// As in math/big, a method sets its receiver and returns it, and the receiver may be one of the operands.
// All work element by element.
type Row [2 * Width]float64

// Rows of one constant. They must not be changed.
var (
	Zero = new(Row)
	One  = new(Row).Fill(1)
	J    = new(Row).Fill(1i)
)

// At returns element i.
func (r *Row) At(i int) complex128 { return complex(r[i], r[Width+i]) }

// Set sets element i.
func (r *Row) Set(i int, v complex128) { r[i], r[Width+i] = real(v), imag(v) }

// Fill sets every element to v.
func (r *Row) Fill(v complex128) *Row { use.fill(r, real(v), imag(v)); return r }

// Load sets r to the first Width of the values, of which there must be some. If there are fewer, the last
// is repeated, so that a formula that is finite for the values is finite for the whole row.
func (r *Row) Load(values []complex128) *Row {
	if len(values) >= Width {
		use.load(r, (*[Width]complex128)(values))
		return r
	}
	r.Fill(values[len(values)-1])
	for i, v := range values {
		r.Set(i, v)
	}
	return r
}

// LoadReal is Load for real values.
func (r *Row) LoadReal(values []float64) *Row {
	if len(values) < Width {
		r.Fill(complex(values[len(values)-1], 0))
	} else {
		clear(r[Width:])
	}
	copy(r[:Width], values)
	return r
}

// Store copies to dst as many elements as both hold.
func (r *Row) Store(dst []complex128) {
	if len(dst) >= Width {
		use.store((*[Width]complex128)(dst), r)
		return
	}
	for i := range dst {
		dst[i] = r.At(i)
	}
}

// Scale sets r to k a.
func (r *Row) Scale(k complex128, a *Row) *Row { use.scale(r, real(k), imag(k), a); return r }

// Combine sets r to p a + q b.
func (r *Row) Combine(p float64, a *Row, q float64, b *Row) *Row {
	use.combine(r, p, a, q, b)
	return r
}

// AddScaled adds k a to r.
func (r *Row) AddScaled(k float64, a *Row) *Row { return r.Combine(1, r, k, a) }

// Mul sets r to a b.
func (r *Row) Mul(a, b *Row) *Row { use.mul(r, a, b); return r }

// MulAdd sets r to a b + k c d. With k = 1 that is one element of a product of chain matrices.
func (r *Row) MulAdd(a, b *Row, k float64, c, d *Row) *Row { use.mulAdd(r, a, b, k, c, d); return r }

// Map sets r to k (Re(a) ofOne + Im(a) ofJ). That is any linear map of the plane, given by what it makes of 1 and of j.
func (r *Row) Map(k float64, a, ofOne, ofJ *Row) *Row { use.linear(r, k, a, ofOne, ofJ); return r }

// Inverse sets r to 1/a.
func (r *Row) Inverse(a *Row) *Row { use.inverse(r, a); return r }

// Sqrt sets r to the principal square root of a. That of a negative number is above the real axis, whatever the sign of its zero.
func (r *Row) Sqrt(a *Row) *Row { use.sqrt(r, a); return r }

// Exp sets r to exp(a).
func (r *Row) Exp(a *Row) *Row { use.exp(r, a); return r }

// LeastNorm returns the least |element|^2. It passes over NaNs.
func (r *Row) LeastNorm() float64 { return use.leastNorm(r) }
