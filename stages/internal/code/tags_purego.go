//go:build purego

package code

const buildTags = " purego"
