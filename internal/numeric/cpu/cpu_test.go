package cpu

import (
	"runtime"
	"slices"
	"testing"
)

func TestSettingOnlyLowers(t *testing.T) {
	for _, c := range []struct {
		highest Level
		setting string
		want    Level
		refused bool
	}{
		{AVX512, "", AVX512, false},
		{AVX512, "avx2", AVX2, false},
		{AVX512, " Portable ", Portable, false},
		{AVX2, "avx512", AVX2, false},
		{Portable, "avx2", Portable, false},
		{AVX2, "sse", AVX2, true},
	} {
		if got, err := choose(c.highest, c.setting); got != c.want || (err != nil) != c.refused {
			t.Errorf("choose(%v, %q) = %v, %v", c.highest, c.setting, got, err)
		}
	}
}

func TestBestCanRun(t *testing.T) {
	t.Log(Kind(), Levels())
	if levels := Levels(); levels[0] != Portable || !slices.Contains(levels, Best()) {
		t.Errorf("%v is in use, of %v", Best(), levels)
	}
	if want := runtime.GOARCH + "/" + Best().String(); Kind() != want {
		t.Errorf("Kind() = %q, want %q", Kind(), want)
	}
}
