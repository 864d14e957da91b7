package report

import (
	"hash/crc32"
	"image/color"
	"maps"
	"slices"

	"gonum.org/v1/plot/vg/draw"
)

func rgb(hex uint32) color.RGBA {
	return color.RGBA{R: uint8(hex >> 16 & 0xFF), G: uint8(hex >> 8 & 0xFF), B: uint8(hex & 0xFF), A: 0xFF}
}

var (
	inkColour   = rgb(0x222A33)
	mutedColour = rgb(0x7A838C)
	gridColour  = rgb(0xE6E9EC)

	// Greys, for the holdings that have no colour of their own.
	otherColour   = rgb(0xC4C9CE)
	risingColour  = rgb(0x969DA5)
	fallingColour = rgb(0xE4E7EA)

	// Blue and vermilion, of Okabe and Ito's palette for colour-blind readers.
	mainColour   = rgb(0x0072B2)
	accentColour = rgb(0xD55E00)
	pinnedColour = rgb(0xE69F00)
	// intervalColour is a tint of mainColour.
	intervalColour = rgb(0xC7E0EE)

	// assetColours is Paul Tol's "muted" scheme, also made for such readers.
	assetColours = []color.RGBA{
		rgb(0x332288), rgb(0x88CCEE), rgb(0x44AA99), rgb(0x117733), rgb(0x999933),
		rgb(0xDDCC77), rgb(0xCC6677), rgb(0x882255), rgb(0xAA4499),
	}

	// seriesColours are those of Okabe and Ito that show as thin lines on white.
	seriesColours = []color.RGBA{
		mainColour, accentColour, rgb(0x009E73), rgb(0xCC79A7), rgb(0xE69F00), rgb(0x56B4E9),
	}
	seriesShapes = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{},
	}
)

// seriesStroke tells the i-th of several lines apart by colour and by marker.
func seriesStroke(i int) stroke {
	return stroke{colour: seriesColours[i%len(seriesColours)], width: 1.4, shape: seriesShapes[i%len(seriesShapes)]}
}

// levelColour tells the i-th of n risk levels apart. More than there are series colours
// run from dark to light, which every reader can put in order.
func levelColour(i, n int) color.Color {
	if n <= len(seriesColours) {
		return seriesColours[i]
	}
	stops := []color.RGBA{rgb(0x3B0F70), mainColour, rgb(0x009E73), rgb(0xF0B000)}
	at := float64(i*(len(stops)-1)) / float64(n-1)
	k := min(int(at), len(stops)-2)
	return blend(stops[k], stops[k+1], at-float64(k))
}

// blend moves a colour a part of the way to another.
func blend(from, to color.RGBA, part float64) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + part*(float64(b)-float64(a))) }
	return color.RGBA{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: from.A}
}

// Colours are those of the assets in one picture, which the next can keep.
type Colours = palette

// palette remembers the colour of each asset on a page.
type palette map[string]color.RGBA

// assign returns an asset's colour. An asset keeps the colour it has. A new one
// takes the colour that its name hashes to, so that it looks the same from page
// to page, or else the next that no asset on the page has.
func (p palette) assign(asset string) color.RGBA {
	if c, ok := p[asset]; ok {
		return c
	}
	// Every colour of one shade is used before any of the next.
	shade := len(p) / len(assetColours)
	slot := int(crc32.ChecksumIEEE([]byte(asset))>>1) % len(assetColours)
	taken := slices.Collect(maps.Values(p))
	for k := range assetColours {
		p[asset] = shaded(assetColours[(slot+k)%len(assetColours)], shade)
		if !slices.Contains(taken, p[asset]) {
			break
		}
	}
	return p[asset]
}

// shaded returns a colour itself for shade 0, and then lighter and darker by
// turns. Lightness is what every reader can tell apart.
func shaded(c color.RGBA, shade int) color.RGBA {
	if shade == 0 {
		return c
	}
	return blend(c, []color.RGBA{rgb(0), rgb(0xFFFFFF)}[shade%2], 0.45/float64((shade+1)/2))
}

// of returns an asset's colour, or the grey of the grouped holdings.
func (p palette) of(asset string) color.RGBA {
	if c, ok := p[asset]; ok {
		return c
	}
	return otherColour
}

// inkOn returns a text colour that reads well on the background.
func inkOn(background color.RGBA) color.Color {
	if 299*int(background.R)+587*int(background.G)+114*int(background.B) < 125_000 {
		return color.White
	}
	return color.Black
}
