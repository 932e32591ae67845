package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// rule sets up one of plot's axes to show a over the range s, as the interval
// from 0 to 1. The panel's frame stands in for its line.
func (a Axis) rule(to *plot.Axis, s scale, sp spacing) {
	length := vg.Length(sp.length)
	to.Min, to.Max, to.Width, to.Padding = 0, 1, 0, 0
	to.Tick.LineStyle, to.Tick.Length = pen(ink, frameLine, Solid), tickSize
	to.Tick.Marker = plot.ConstantTicks{}
	to.Tick.Label = lettering(smallSize, unlimited)
	to.Label.TextStyle = lettering(labelSize, max(length+12, 60))
	to.Label.TextStyle.YAlign = text.YBottom
	if a.Hidden {
		return
	}

	var ticks []plot.Tick
	labels, across := markup{width: unlimited}, sp.vertical
	to.Label.Text = a.Label
	if len(a.Categories) > 0 {
		const longest = 80 // of a category's name across the axis
		for i, name := range a.Categories {
			ticks = s.mark(ticks, float64(i), name)
		}
		labels.width = length/vg.Length(s.hi-s.lo) - 4
		if across || (labels.width < 40 && !sp.fits(ticks)) {
			// Short names that cannot all be shown even when turned, such as numbers, stay upright.
			short := !slices.ContainsFunc(a.Categories, func(name string) bool { return sp.half(name) > smallSize })
			turned := spacing{length: sp.length, vertical: true}
			across = across || !short || turned.fits(ticks)
			if across {
				ticks = thinned(ticks, turned)
			} else {
				ticks = thinned(ticks, sp)
			}
			labels.width = longest
		}
	} else {
		var power int
		ticks, power = s.ticks(sp)
		if power != 0 && a.Label == "" {
			to.Label.Text = "×" + powerOfTen(power)
		} else if power != 0 {
			to.Label.Text += " (×" + powerOfTen(power) + ")"
		}
	}

	switch {
	case sp.vertical:
		to.Tick.Label.XAlign, to.Label.Padding = text.XRight, 2*textGap // the title's subscripts face the labels
		// plot leaves room for a space of the title's size, and skips one of the labels'.
		to.Padding = to.Tick.Label.Width(" ") - to.Label.TextStyle.Width(" ")
	case across:
		to.Tick.Label.XAlign, to.Tick.Label.Rotation, labels.margin.X = text.XRight, math.Pi/2, textGap
	default:
		to.Tick.Label.YAlign, to.Label.Padding, labels.margin.Y = text.YTop, textGap-1, 1
	}
	to.Tick.Marker, to.Tick.Label.Handler = plot.ConstantTicks(ticks), labels
}

// overhang returns how far an axis's text reaches past its low and its high end.
func overhang(a *plot.Axis, length vg.Length, vertical bool) (low, high vg.Length) {
	low = max(0, (a.Label.TextStyle.Width(a.Label.Text)-length)/2)
	high = low
	for _, t := range a.Tick.Marker.Ticks(0, 1) {
		size, at := a.Tick.Label.Rectangle(t.Label).Size(), vg.Length(t.Value)*length
		if vertical {
			size.X = size.Y
		}
		low, high = max(low, size.X/2-at), max(high, size.X/2+at-length)
	}
	return low, high
}
