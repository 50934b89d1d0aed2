package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// time runs a command to its end. After a failure nothing more is run.
func (b *bench) time(command []string) (seconds float64) {
	if b.err != nil {
		return 1
	}
	start := time.Now()
	if output, err := exec.Command(command[0], command[1:]...).CombinedOutput(); err != nil {
		b.err = fmt.Errorf("%s: %w\n%s", strings.Join(command, " "), err, output)
	}
	return time.Since(start).Seconds()
}

// decode runs a command and reads the JSON that it prints. After a failure nothing more is run.
func (b *bench) decode(command []string, into any) {
	if b.err != nil {
		return
	}
	output, err := exec.Command(command[0], command[1:]...).Output()
	if exit, failed := errors.AsType[*exec.ExitError](err); failed {
		err = fmt.Errorf("%w\n%s", err, exit.Stderr)
	}
	if err == nil {
		err = json.Unmarshal(output, into)
	}
	if err != nil {
		b.err = fmt.Errorf("%s: %w", strings.Join(command, " "), err)
	}
}

func stopwatch(work func()) (seconds float64) {
	start := time.Now()
	work()
	return time.Since(start).Seconds()
}

// median is the middle time of several runs.
func (b *bench) median(command []string) float64 {
	var times []float64
	for range rounds {
		times = append(times, b.time(command))
	}
	return middle(times)
}

func middle(times []float64) float64 { return slices.Sorted(slices.Values(times))[len(times)/2] }

// interleave returns the median times of a slow command, run so many times, and of a
// quick one that runs before and after each, so that both meet the same load.
func (b *bench) interleave(count int, slow, quick []string) [2]float64 {
	var times [2][]float64
	for i := range count + 1 {
		for range max(1, 2*rounds/(count+1)) {
			times[1] = append(times[1], b.time(quick))
		}
		if i < count {
			times[0] = append(times[0], b.time(slow))
		}
	}
	return [2]float64{middle(times[0]), middle(times[1])}
}

// memory adds up, in MiB, the peak resident sizes of a command and its children. It needs Linux.
func (b *bench) memory(command []string) (total float64) {
	cmd := exec.Command(command[0], command[1:]...)
	b.err = cmp.Or(b.err, cmd.Start())
	if cmd.Process == nil {
		return 0
	}
	ended := make(chan error)
	peaks := map[string]float64{}
	go func() { ended <- cmd.Wait() }()
	for {
		ids := []string{fmt.Sprint(cmd.Process.Pid)}
		lists, _ := filepath.Glob("/proc/" + ids[0] + "/task/*/children")
		for _, list := range lists {
			children, _ := os.ReadFile(list) // a thread may just have ended
			ids = append(ids, strings.Fields(string(children))...)
		}
		for _, id := range ids {
			status, _ := os.ReadFile("/proc/" + id + "/status")
			_, rest, _ := strings.Cut(string(status), "VmHWM:")
			var kibibytes float64
			if _, err := fmt.Sscan(rest, &kibibytes); err == nil {
				total += kibibytes/1024 - peaks[id]
				peaks[id] = kibibytes / 1024
			}
		}
		select {
		case err := <-ended:
			b.err = cmp.Or(b.err, err)
			if total == 0 {
				b.err = errors.New("memory is measured through /proc, which this system lacks; use -quick")
			}
			return total
		case <-time.After(5 * time.Millisecond):
		}
	}
}
