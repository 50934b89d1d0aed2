package calendar

import (
	"fmt"
	"slices"
	"time"
)

// Schedule cuts each delivery day into equal slots of the clock.
type Schedule struct {
	Slots int            // in an ordinary day
	Shift int64          // from midnight to the start of a delivery day, in milliseconds; less than a slot
	Zone  *time.Location // nil for UTC
}

// Block is one passing of a slot.
type Block struct {
	Slot       int
	Name       string // such as 08_12. It ends in _B if the clocks went back, and show the slot for the second time.
	Start, End time.Time
}

// Hours is the block's length.
func (b Block) Hours() float64 { return b.End.Sub(b.Start).Hours() }

// Blocks fill a day without gap or overlap. Each begins when the clocks reach its slot.
// So when they change, a long block gains or loses the hour, and short ones are left out or come twice.
func (s Schedule) Blocks(date int64) (blocks []Block) {
	length := Day / int64(s.Slots)
	dayEnd, _ := Reaching(date+s.Shift+Day, s.Zone)
	for slot := range s.Slots {
		name := s.clock(slot) + "_" + s.clock(slot+1)
		first, second := Reaching(date+s.Shift+int64(slot)*length, s.Zone)
		blocks = append(blocks, Block{Slot: slot, Name: name, Start: first})
		if second.Sub(first).Milliseconds() >= length && second.Before(dayEnd) {
			blocks = append(blocks, Block{Slot: slot, Name: name + "_B", Start: second})
		}
	}
	slices.SortStableFunc(blocks, func(a, b Block) int { return a.Start.Compare(b.Start) })
	end := dayEnd
	for n := range slices.Backward(blocks) {
		blocks[n].End = end
		end = blocks[n].Start
	}
	return slices.DeleteFunc(blocks, func(b Block) bool { return !b.End.After(b.Start) })
}

// clock is the time at which a slot starts. It has minutes only for slots that need them.
func (s Schedule) clock(slot int) string {
	length := Day / int64(s.Slots)
	minutes := (s.Shift + int64(slot)*length) / 60_000
	if minutes < 0 || minutes > 24*60 {
		minutes = (minutes + 24*60) % (24 * 60)
	}
	if length%hour == 0 && s.Shift%hour == 0 {
		return fmt.Sprintf("%02d", minutes/60)
	}
	return fmt.Sprintf("%02d%02d", minutes/60, minutes%60)
}
