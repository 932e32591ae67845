package umbridge

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A number is a float64 as UM-Bridge servers need it written and read.
type number float64

// MarshalJSON always writes a point or an exponent: given 1 for 1.0, a NumPy
// model would compute in integers.
func (x number) MarshalJSON() ([]byte, error) {
	text := strconv.AppendFloat(nil, float64(x), 'g', -1, 64)
	if !bytes.ContainsAny(text, ".e") {
		text = append(text, ".0"...)
	}
	return text, nil
}

// UnmarshalJSON reads null, the C++ server's word for any non-finite value, as
// NaN. A plain float64 would silently stay 0.
func (x *number) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		*x = number(math.NaN())
		return nil
	}
	value, err := strconv.ParseFloat(string(text), 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return fmt.Errorf("expected a number but found %s", excerpt(text))
	}
	*x = number(value)
	return nil
}

func numbers(x []float64) []number {
	converted := make([]number, len(x))
	for i, value := range x {
		converted[i] = number(value)
	}
	return converted
}

// decode is json.Unmarshal for a reply that may be Python's printed form of a
// list, with nan, inf and np.float64(0.1) in it.
func decode[Reply any](body []byte, reply *Reply) error {
	var clean []byte
	for len(body) > 0 {
		length := 1
		switch c := body[0]; {
		case c == '"':
			length = stringLength(body)
		case inWord(c):
			for length < len(body) && inWord(body[length]) {
				length++
			}
			word, err := toJSON(string(body[:length]))
			if err != nil {
				return err
			}
			clean, body = append(clean, word...), body[length:]
			continue
		}
		clean, body = append(clean, body[:length]...), body[length:]
	}
	return json.Unmarshal(clean, reply)
}

func inWord(c byte) bool { return strings.IndexByte(" \t\r\n[]{},:\"", c) < 0 }

// stringLength returns the length of the quoted string that starts the text.
func stringLength(text []byte) int {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
	return len(text)
}

// toJSON returns the JSON for a bare word: null for any non-finite number.
func toJSON(word string) (string, error) {
	if wrapper, rest, ok := strings.Cut(word, "("); ok && strings.HasSuffix(rest, ")") &&
		slices.Contains([]string{"np.float64", "np.float32", "np.int64", "np.int32"}, wrapper) {
		word = strings.TrimSuffix(rest, ")")
	}
	switch unsigned := strings.TrimPrefix(word, "-"); {
	case slices.Contains([]string{"nan", "NaN", "inf", "Inf", "Infinity"}, unsigned):
		return "null", nil
	case word == "null", word == "true", word == "false", unsigned != "" && '0' <= unsigned[0] && unsigned[0] <= '9':
		return word, nil
	}
	return "", fmt.Errorf("%s is not JSON; a Python model must return plain lists of numbers, as ndarray.tolist() gives", excerpt([]byte(word)))
}

// excerpt quotes the start of a server's text, so that it is safe to print.
func excerpt(text []byte) string {
	const limit = 300
	if text = bytes.TrimSpace(text); len(text) > limit {
		return strconv.Quote(string(text[:limit])) + "..."
	}
	return strconv.Quote(string(text))
}
