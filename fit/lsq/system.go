package lsq

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
)

// A point is the problem as seen from one x.
type point struct {
	x      []float64
	cost   float64   // r'r; +Inf where x is ruled out
	grad   []float64 // J'r
	normal []float64 // J'J, upper triangle, row by row
	count  int       // of residuals
	groups []*point  // the lanes, where the problem asks for them
	err    error
}

func newPoint(n int) *point { return pointIn(make([]float64, n*(n+2)), n) }

func pointIn(v []float64, n int) *point {
	return &point{x: v[:n:n], grad: v[n : 2*n : 2*n], normal: v[2*n:]}
}

func newPoints(count, n int) []*point {
	points := make([]*point, count)
	for i := range points {
		points[i] = newPoint(n)
	}
	return points
}

func (p *point) reset() {
	p.cost, p.count, p.err = 0, 0, nil
	clear(p.grad)
	clear(p.normal)
}

// A system gathers a problem's normal equations. The blocks are dealt into lanes, whose number does
// not depend on the cores; each lane is summed in order, and then the lanes are.
type system struct {
	Problem
	lanes        []*point
	start, trial *point     // for the method to work with
	memory       *[]float64 // of all those
	workers      []*Block
	evaluations  int
	err          error // the first panic in Eval
}

func newSystem(p Problem, n, workers int) (*system, error) {
	if p.Lo == nil {
		p.Lo = slices.Repeat([]float64{math.Inf(-1)}, n)
	}
	if p.Hi == nil {
		p.Hi = slices.Repeat([]float64{math.Inf(1)}, n)
	}
	if p.Eval == nil || len(p.Lo) != n || len(p.Hi) != n {
		return nil, errors.New("lsq: the problem needs an Eval, and bounds as long as x")
	}
	for j := range n {
		if !(p.Lo[j] <= p.Hi[j]) {
			return nil, fmt.Errorf("lsq: the bounds of x[%d] leave no room", j)
		}
	}
	p.Blocks = max(p.Blocks, 1)
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	lanes := min(p.Blocks, MaxWorkers, max(4, 1<<14/(n*n+1)))
	if p.Groups > 0 {
		lanes = min(p.Groups, MaxWorkers)
	}
	s := &system{Problem: p, workers: make([]*Block, min(workers, lanes))}
	s.lanes, s.memory = sparePoints(lanes+2, n)
	s.start, s.trial, s.lanes = s.lanes[0], s.lanes[1], s.lanes[2:]
	for i := range s.workers {
		s.workers[i] = getBlock(i, n)
	}
	return s, nil
}

// spare holds the memory of the points of finished systems.
var spare sync.Pool

// sparePoints returns points for n unknowns, and the memory that they lie in.
func sparePoints(count, n int) ([]*point, *[]float64) {
	memory, ok := spare.Get().(*[]float64)
	if !ok {
		memory = new([]float64)
	}
	*memory = slices.Grow((*memory)[:0], count*n*(n+2))
	points := make([]*point, count)
	for i := range points {
		points[i] = pointIn((*memory)[i*n*(n+2):(i+1)*n*(n+2)], n)
	}
	return points, memory
}

func (s *system) release() {
	spare.Put(s.memory)
	for _, b := range s.workers {
		blocks.Put(b)
	}
}

func (s *system) clamp(dst, x []float64) {
	for j, v := range x {
		dst[j] = min(max(v, s.Lo[j]), s.Hi[j])
	}
}

// evaluate fills in at from at.x.
func (s *system) evaluate(at *point, jacobian bool) {
	s.evaluations++
	if s.Groups > 0 {
		if at.groups == nil {
			at.groups = newPoints(len(s.lanes), len(at.x))
		}
		s.lanes = at.groups
	}
	var next atomic.Int32
	work := func(b *Block) {
		b.Jacobian = jacobian
		for lane := int(next.Add(1)) - 1; lane < len(s.lanes); lane = int(next.Add(1)) - 1 {
			s.gather(lane, at.x, b)
		}
	}
	var group sync.WaitGroup
	for i := 1; i < len(s.workers); i++ {
		group.Go(func() { work(s.workers[i]) })
	}
	work(s.workers[0])
	group.Wait()

	at.reset()
	for _, lane := range s.lanes {
		if s.err == nil {
			s.err = lane.err
		}
		at.cost += lane.cost
		at.count += lane.count
		if jacobian {
			floats.Add(at.grad, lane.grad)
			floats.Add(at.normal, lane.normal)
		}
	}
	size := at.cost
	for j := range at.x {
		size += at.normal[j*len(at.x)+j]
	}
	if !(size < math.Inf(1)) || s.err != nil {
		at.cost = math.Inf(1)
	}
}

// gather sums the blocks of one lane.
func (s *system) gather(lane int, x []float64, b *Block) {
	sum := s.lanes[lane]
	sum.reset()
	defer func() {
		// gonum runs this on a goroutine of its own, where the caller could not recover.
		if cause := recover(); cause != nil {
			sum.err = fmt.Errorf("lsq: the residual function panicked: %v", cause)
		}
	}()
	b.take = sum.add
	for b.Index = lane; b.Index < s.Blocks; b.Index += len(s.lanes) {
		s.Eval(x, b)
		b.Flush()
	}
}
