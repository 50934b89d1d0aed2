package json

import (
	"fmt"

	"github.com/headroom/headroom/host/internal/input/format"
)

// ParentMark joins a list's path to a field of one of its records, where the records within it inherit that field.
const ParentMark = "[]."

// parents lets records inherit the fields of the records around them. Such a field may follow the list
// that it describes, so records wait for their outermost parent to end, as long as there is room.
type parents struct {
	open    []*item
	waiting []waitingItem
	held    int // bytes

	// A field that some records inherit and others came too early for would make a filter drop rows.
	inherited, missed map[string]bool
}

type waitingItem struct {
	item
	parents []*item
}

func (it *item) inheritedName(i int) string { return it.list + ParentMark + it.keys[i] }

// release passes on the records that wait, with the fields that their parents have by now.
func (p *parents) release(yield func(item) bool) error {
	for _, child := range p.waiting {
		for _, parent := range child.parents {
			for i := len(parent.heritage); i < len(parent.keys); i++ {
				name := parent.inheritedName(i)
				if p.missed[name] {
					return errLateField(name)
				}
				if len(p.inherited) < format.MaxColumns {
					p.inherited[name] = true
				}
				parent.heritage = append(parent.heritage, name)
			}
			parent.released = true
			for i, name := range parent.heritage {
				child.add(name, parent.values[i], parent.typed[i])
			}
		}
		if !yield(child.item) {
			return errStopped
		}
	}
	clear(p.waiting)
	p.waiting, p.held = p.waiting[:0], 0
	return nil
}

// noteLate records a parent's newest field, if records have been passed on without it.
func (p *parents) noteLate(parent *item) error {
	if !parent.released {
		return nil
	}
	name := parent.inheritedName(len(parent.keys) - 1)
	if p.inherited[name] {
		return errLateField(name)
	}
	p.missed[name] = true
	parent.keys = parent.keys[:len(parent.keys)-1]
	parent.values = parent.values[:len(parent.keys)]
	parent.typed = parent.typed[:len(parent.keys)]
	return nil
}

func errLateField(name string) error {
	return fmt.Errorf("the field %.120q follows more of its records than the limit of %d MiB; put it before them",
		name, maxHeldBytes>>20)
}
