package umbridge

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
)

// exceptionHeader is where the C++ server and the load balancer say what was thrown.
const exceptionHeader = "EXCEPTION_WHAT"

// send returns the body of a successful reply, whatever its content type.
func (c *client) send(r *http.Request, limit int64) ([]byte, error) {
	// A redirect would turn the POST into a GET, so it is reported instead.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	response, err := (&http.Client{Transport: c.transport, CheckRedirect: stay}).Do(r)
	if err != nil {
		return nil, errors.Unwrap(err) // without the URL, which locate adds
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(io.LimitReader(response.Body, limit+1))
	if err != nil {
		return nil, err
	}
	if int64(len(body)) > limit {
		return nil, refusal{fmt.Errorf("the reply is over %d bytes, far more than the model's sizes need", limit)}
	}
	if reply, ok := forwarded(response); ok {
		return reply, nil
	}
	return body, failure(response, body)
}

// failure returns the error that a reply reports, if any.
func failure(response *http.Response, body []byte) error {
	var report struct {
		Error *struct{ Type, Message string }
	}
	if bytes.Contains(body, []byte(`"error"`)) && json.Unmarshal(body, &report) == nil && report.Error != nil {
		return refusal{fmt.Errorf("the server reports %s", excerpt([]byte(report.Error.Type+": "+report.Error.Message)))}
	}
	status := response.StatusCode
	if status == http.StatusOK {
		return nil
	}
	message := fmt.Sprintf("the server answered %d %s", status, http.StatusText(status))
	if len(body) > 0 {
		message += ": " + excerpt(body)
	}
	what := response.Header.Get(exceptionHeader)
	if what != "" {
		message += ": " + excerpt([]byte(what))
	}
	switch status {
	case http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return errors.New(message) // a proxy cannot reach the server
	case http.StatusInternalServerError:
		if strings.Contains(what, "type must be number, but is null") {
			// The two causes cannot be told apart, and only one of them rejects a point.
			message += "; either the config lacks a key that the model reads, or a load balancer met the NaN of a C++ model, " +
				"which should then return a huge finite value instead"
		} else {
			message += "; see the server's log. To reject a point, a model must return NaN, not throw"
		}
	}
	return refusal{errors.New(message)}
}

// forwarded returns the model's own reply from a failure of UM-Bridge's load
// balancer. The balancer cannot read the nan that a Python server prints, and
// answers 500 with the reply quoted in a header.
func forwarded(response *http.Response) (reply []byte, ok bool) {
	quoted, ok := strings.CutPrefix(response.Header.Get(exceptionHeader), "Response JSON could not be parsed. Response body: '")
	reply = []byte(strings.TrimSuffix(quoted, "'"))
	var result struct{ Output json.RawMessage }
	return reply, ok && response.StatusCode == http.StatusInternalServerError && decode(reply, &result) == nil && result.Output != nil
}
