package view

import "github.com/robustport/robustport/portfolio"

// CompareWithPinned sets an answer beside one that was kept from before. Each has one level, and neither is stored.
func CompareWithPinned(pinned, current *portfolio.Run) Comparison {
	c := Compare([]*portfolio.Run{pinned, current})
	c.Levels[0].RunName = "Pinned"
	c.Levels[1].RunName = "Now"
	return c
}

// AgainstPinned says how the answer of [CompareWithPinned] differs from the pinned one, and what that buys.
func (c Comparison) AgainstPinned() string {
	pinned, current := c.Levels[0], c.Levels[1]
	departure := ""
	if found := describeDifferences(current.Run, pinned.Run); len(found) > 0 {
		departure = "This answer differs from the pinned one in " + series(found) + "."
	}
	return paragraph(departure, "It "+c.tradeOff(current, pinned), c.worstCaseCaveat(c.Levels))
}
