package simd

import "sync"

// A Scratch hands out rows, and keeps them for the next time. Its zero value is ready.
type Scratch struct {
	rows []*Row
	Used int // how many are out; lowering it takes the later ones back
}

// Row returns one with any contents.
func (s *Scratch) Row() *Row {
	if s.Used == len(s.rows) {
		s.rows = append(s.rows, new(Row))
	}
	s.Used++
	return s.rows[s.Used-1]
}

// scratches are shared by all the steps of a fit, since fresh memory costs more than the arithmetic that is done in it.
var scratches sync.Pool

// GetScratch returns one that may have rows from earlier work.
func GetScratch() *Scratch {
	if s, ok := scratches.Get().(*Scratch); ok {
		return s
	}
	return new(Scratch)
}

// Release hands the scratch back, with all its rows.
func (s *Scratch) Release() {
	s.Used = 0
	scratches.Put(s)
}
