package simd

import "golang.org/x/sys/cpu"

func fastest() kernels {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return plain
	}
	return kernels{
		fill: fillAVX2, load: loadAVX2, store: storeAVX2, scale: scaleAVX2, combine: combineAVX2, mul: mulAVX2, mulAdd: mulAddAVX2,
		linear: linearAVX2, inverse: inverseAVX2, sqrt: sqrtAVX2, exp: expInRange, leastNorm: leastNormAVX2, butterfly: butterflyAVX2,
		tile: wholeTile, addRows: addStrips,
	}
}

// expInRange leaves to the plain kernel a row that the assembly declines.
func expInRange(r, a *Row) {
	if !expAVX2(r, a) {
		plain.exp(r, a)
	}
}

// masks[half-n:] begins with n negative numbers.
var masks = [Strip]int64{-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1}

const half = Strip / 2

func addStrips(y, x, a []float64, stride int) {
	from := 0
	for ; from+Strip <= len(y); from += Strip {
		addStripAVX2(&y[from], &x[0], &a[from], len(x), stride)
	}
	for ; from < len(y); from += half {
		addPartAVX2(&y[from], &x[0], &a[from], len(x), stride, (*[half]int64)(masks[half-min(len(y)-from, half):]))
	}
}

// wholeTile lets the last vector stand in for missing ones. Slicing checks the lengths, which the assembly cannot.
func wholeTile(t *Tile, left, right [][]float64, n int) {
	if n == 0 || len(left) == 0 || len(right) == 0 {
		*t = Tile{}
		return
	}
	var l [Lefts]*float64
	var r [Rights]*float64
	for i := range l {
		l[i] = &left[min(i, len(left)-1)][:n][0]
	}
	for j := range r {
		r[j] = &right[min(j, len(right)-1)][:n][0]
	}
	tileAVX2(t, &l, &r, n, (*[4]int64)(masks[half-n%4:]))
}

func fillAVX2(r *Row, re, im float64)
func loadAVX2(r *Row, values *[Width]complex128)
func storeAVX2(values *[Width]complex128, r *Row)
func scaleAVX2(r *Row, re, im float64, a *Row)
func combineAVX2(r *Row, p float64, a *Row, q float64, b *Row)
func mulAVX2(r, a, b *Row)
func mulAddAVX2(r, a, b *Row, k float64, c, d *Row)
func linearAVX2(r *Row, k float64, a, ofOne, ofJ *Row)
func inverseAVX2(r, a *Row)
func sqrtAVX2(r, a *Row)
func leastNormAVX2(a *Row) float64
func butterflyAVX2(low, high, a, b *Row, re, im float64, w *Row)
func addStripAVX2(y, x, a *float64, rows, stride int)
func addPartAVX2(y, x, a *float64, rows, stride int, mask *[half]int64)

// expAVX2 declines, and leaves r as it is, if an element is too large for it or is NaN.
func expAVX2(r, a *Row) (done bool)

// tileAVX2 takes vectors of n elements. Mask has its first n%4 elements negative.
//
//go:noescape
func tileAVX2(out *Tile, left *[4]*float64, right *[3]*float64, n int, mask *[4]int64)
