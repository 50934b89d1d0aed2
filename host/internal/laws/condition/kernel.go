package condition

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/base/calendar"
)

// kernel weighs an observation by how near it lies to an interval in the calendar. The weight is
//
//	exp(−Δ²/2·bandwidth²) · otherMinute · otherDay · otherKind · 2^(−age/halfLife) · ratio^drift,
//
// where Δ is the distance in the time of day, and each "other" factor applies only if the two differ in that.
// Ratio says how much more often calls of the observation's size came in the last few days than before,
// at any time of day. It carries a change of level over to each hour, which alone has too few calls to show it.
type kernel struct {
	bandwidth   float64 // minutes
	otherMinute float64 // of the hour
	otherDay    float64 // of the week
	otherKind   float64 // of day: working day or weekend
	halfLife    float64 // days
	drift       float64
}

// flat weighs all observations alike.
func flat() kernel {
	return kernel{bandwidth: math.Inf(1), otherMinute: 1, otherDay: 1, otherKind: 1, halfLife: math.Inf(1)}
}

func (k kernel) ignoresClock() bool { return math.IsInf(k.bandwidth, 1) && k.otherMinute == 1 }

func isWeekend(weekday int) bool { return weekday >= 5 }

// dayClass is equal for weekdays that the kernel cannot tell apart.
func (k kernel) dayClass(weekday int) int {
	switch {
	case k.otherDay < 1:
		return weekday
	case k.otherKind < 1 && isWeekend(weekday):
		return 5
	}
	return 0
}

func (k kernel) dayWeight(a, b int) float64 {
	switch {
	case a == b:
		return 1
	case isWeekend(a) == isWeekend(b):
		return k.otherDay
	}
	return k.otherDay * k.otherKind
}

// clockWeight takes the minutes between two times of day. Beyond three bandwidths it is zero.
func (k kernel) clockWeight(minutes int) float64 {
	minutes = max(minutes, -minutes)
	z := float64(min(minutes, minutesPerDay-minutes)) / k.bandwidth
	switch {
	case z > 3:
		return 0
	case minutes%60 != 0:
		return k.otherMinute * math.Exp(-z*z/2)
	}
	return math.Exp(-z * z / 2)
}

const minutesPerDay = 24 * 60

// timetable places the observations.
type timetable struct {
	width     int // of a slot of the day, in minutes
	slots     int
	places    []uint16 // 7·slot + weekday of each observation
	days      []int32
	dailyRate float64 // observations a day
}

// newTimetable takes the widest slots that keep the observed quarter-hours apart.
func newTimetable(times []int64) *timetable {
	c := &timetable{width: minutesPerDay}
	first := minuteOfDay(times[0]) / 15 * 15
	for _, t := range times {
		for distance := minuteOfDay(t)/15*15 - first; distance%c.width != 0; {
			c.width = greatestDivisor(c.width, max(distance, -distance))
		}
	}
	c.slots = minutesPerDay / c.width
	for _, t := range times {
		c.places = append(c.places, uint16(7*c.slot(t)+calendar.Weekday(t)))
		c.days = append(c.days, int32(dayNumber(t)))
	}
	c.dailyRate = float64(len(times)) / float64(c.days[len(times)-1]-c.days[0]+1)
	return c
}

func greatestDivisor(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func minuteOfDay(wall int64) int { return int((wall - calendar.DayOf(wall)) / 60_000) }

func (c *timetable) slot(wall int64) int { return minuteOfDay(wall) / c.width }

// tally is the age-weighted count of the first observations, by slot, weekday and cell.
type tally struct {
	*timetable
	cells    *cells
	end      int
	halfLife float64
	counts   []float64 // [slot][weekday][cell]
	overall  []float64 // [cell], with sum 1
	typical  float64   // Σa²/Σa, the weight of a typical observation
	total    float64   // Σa
	ratios   [levels]float64
}

// The "last few days" of a kernel's ratio fade with a half-life of so many days, or of so many
// observations if that is longer. So many observations at the usual shares steady the ratio.
const (
	recentDays  = 3
	recentCalls = 20
)

// ages calls visit with each of the first observations and 2^(−age/halfLife).
func (c *timetable) ages(end int, halfLife float64, visit func(i int, weight float64)) {
	var weight float64
	for i, day := range c.days[:end] {
		if i == 0 || day != c.days[i-1] {
			weight = math.Exp2(-float64(c.days[end-1]-day) / halfLife)
		}
		visit(i, weight)
	}
}

func (c *timetable) tally(cells *cells, end int, halfLife float64) *tally {
	size := len(cells.means)
	t := &tally{timetable: c, cells: cells, end: end, halfLife: halfLife}
	t.counts = make([]float64, 7*c.slots*size)
	t.overall = make([]float64, size)
	var squares float64
	c.ages(end, halfLife, func(i int, weight float64) {
		t.counts[int(c.places[i])*size+int(cells.of[i])] += weight
		t.overall[cells.of[i]] += weight
		squares += weight * weight
	})
	t.total = floats.Sum(t.overall)
	t.typical = squares / t.total
	floats.Scale(1/t.total, t.overall)

	var usual, recent [levels]float64
	for cell, share := range t.overall {
		usual[cells.level[cell]] += share
	}
	c.ages(end, max(recentDays, recentCalls/c.dailyRate), func(i int, weight float64) {
		recent[cells.level[cells.of[i]]] += weight
	})
	count := floats.Sum(recent[:]) + recentCalls
	for level, share := range usual {
		t.ratios[level] = 1
		if share > 1e-9 {
			t.ratios[level] = (recent[level] + recentCalls*share) / count / share
		}
	}
	return t
}

// smoothed is a tally under one kernel.
type smoothed struct {
	*tally
	kernel kernel
	near   []float64 // [slot][weekday][cell], summed over the nearby slots
	tilt   []float64 // [cell], ratio^drift
}

// smooth costs O(slots²·cells).
func (t *tally) smooth(k kernel) *smoothed {
	s := &smoothed{tally: t, kernel: k, near: make([]float64, len(t.counts))}
	row := 7 * len(t.overall)
	weights := s.clockWeights()
	for slot := range t.slots {
		into := s.near[slot*row:][:row]
		// Without a bandwidth, slots an hour apart are alike.
		if earlier := slot - 60/t.width; math.IsInf(k.bandwidth, 1) && earlier >= 0 && earlier < slot {
			copy(into, s.near[earlier*row:])
			continue
		}
		for other := range t.slots {
			if weight := weights[(slot-other+t.slots)%t.slots]; weight > 0 {
				floats.AddScaled(into, weight, t.counts[other*row:][:row])
			}
		}
	}
	for _, level := range t.cells.level {
		s.tilt = append(s.tilt, math.Pow(t.ratios[level], k.drift))
	}
	return s
}

// clockWeights are by the number of slots from the other observation forward to the interval.
func (s *smoothed) clockWeights() []float64 {
	weights := make([]float64, s.slots)
	for apart := range weights {
		weights[apart] = s.kernel.clockWeight(apart * s.width)
	}
	return weights
}

// masses writes an interval's law into the slice, and returns their sum. The whole
// history counts as one more observation, so that an interval without neighbours has a law too.
func (s *smoothed) masses(into []float64, slot, weekday int) float64 {
	floats.ScaleTo(into, s.typical, s.overall)
	for other := range 7 {
		floats.AddScaled(into, s.kernel.dayWeight(weekday, other), s.near[(7*slot+other)*len(into):][:len(into)])
	}
	floats.Mul(into, s.tilt)
	return floats.Sum(into)
}

// addTo adds a share of the law at a time.
func (s *smoothed) addTo(masses []float64, share float64, wall int64) {
	own := make([]float64, len(masses))
	total := s.masses(own, s.slot(wall), calendar.Weekday(wall))
	floats.AddScaled(masses, share/total, own)
}

// addWeightsTo is [smoothed.addTo] for single observations.
func (s *smoothed) addWeightsTo(weights []float64, share float64, wall int64) {
	slot, weekday := s.slot(wall), calendar.Weekday(wall)
	share /= s.masses(make([]float64, len(s.overall)), slot, weekday)
	clock := s.clockWeights()
	nearness := make([]float64, 7*s.slots)
	for place := range nearness {
		apart := (slot - place/7 + s.slots) % s.slots
		nearness[place] = clock[apart]*s.kernel.dayWeight(weekday, place%7) + s.typical/s.total
	}
	s.ages(s.end, s.halfLife, func(i int, age float64) {
		weights[i] += share * age * nearness[s.places[i]] * s.tilt[s.cells.of[i]]
	})
}
