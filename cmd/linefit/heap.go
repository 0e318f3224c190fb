package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Go collects garbage each time that the heap has doubled, and first at 4 MB. A fit keeps less than that and makes
// several times as much, so it would spend a fifth of its time there.
const firstCollection, leastCollection = 4 << 20, 24 << 20 // bytes

// collectSeldom lets the heap grow to leastCollection, and a large one to twice its size as usual. A user's GOGC stands.
func collectSeldom() {
	if os.Getenv("GOGC") == "" {
		setCollection(0)
	}
}

// setCollection sets the next collection for so many live bytes, and is called again when that is over.
func setCollection(live uint64) {
	debug.SetGCPercent(growthPercent(live))
	runtime.AddCleanup(new([64]byte), func(sample []metrics.Sample) {
		metrics.Read(sample)
		setCollection(sample[0].Value.Uint64())
	}, []metrics.Sample{{Name: "/gc/heap/live:bytes"}})
}

// growthPercent returns the GOGC for so many live bytes.
func growthPercent(live uint64) int {
	return int(max(100*leastCollection/max(live, firstCollection), 200) - 100)
}
