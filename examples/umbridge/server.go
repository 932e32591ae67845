package main

import (
	"encoding/json"
	"net/http"
	"slices"
)

const (
	modelName = "absorption"
	maxHours  = 1000
)

// A request is the body of any POST; each route uses some of the fields.
type request struct {
	Name          string
	Config        config
	Input         [][]float64
	OutWrt, InWrt int
	Sens, Vec     []float64
}

func routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /Info", func(w http.ResponseWriter, _ *http.Request) {
		reply(w, http.StatusOK, struct {
			Version json.Number `json:"protocolVersion"`
			Models  []string    `json:"models"`
		}{"1.0", []string{modelName}})
	})
	post(mux, "/ModelInfo", func(w http.ResponseWriter, _ request) {
		answer(w, "support", struct{ Evaluate, Gradient, ApplyJacobian, ApplyHessian bool }{true, true, true, false})
	})
	post(mux, "/InputSizes", func(w http.ResponseWriter, _ request) { answer(w, "inputSizes", []int{parameters}) })
	post(mux, "/OutputSizes", func(w http.ResponseWriter, r request) { answer(w, "outputSizes", []int{len(r.Config.Times)}) })
	post(mux, "/Evaluate", evaluate)
	post(mux, "/Gradient", gradient)
	post(mux, "/ApplyJacobian", applyJacobian)
	post(mux, "/ApplyHessian", func(w http.ResponseWriter, _ request) {
		refuse(w, http.StatusBadRequest, "UnsupportedFeature", "the model has no second derivatives")
	})
	return mux
}

// post adds a route, with the checks that all of them share.
func post(mux *http.ServeMux, route string, handle func(http.ResponseWriter, request)) {
	mux.HandleFunc("POST "+route, func(w http.ResponseWriter, message *http.Request) {
		r := request{Config: defaultConfig()}
		err := json.NewDecoder(http.MaxBytesReader(w, message.Body, 1<<20)).Decode(&r)
		switch times := r.Config.Times; {
		case err != nil:
			refuse(w, http.StatusBadRequest, "InvalidInput", err.Error())
		case r.Name != modelName:
			refuse(w, http.StatusBadRequest, "ModelNotFound", "the only model is "+modelName)
		case len(times) == 0 || !slices.IsSorted(times) || times[0] < 0 || times[len(times)-1] > maxHours:
			refuse(w, http.StatusBadRequest, "InvalidInput", "config.times must increase, from 0 to at most 1000 hours")
		default:
			handle(w, r)
		}
	})
}

func evaluate(w http.ResponseWriter, r request) {
	if !fits(w, r, nil, 0) {
		return
	}
	var output []float64
	for _, s := range solve(r.Input[0], r.Config) {
		output = append(output, s[0])
	}
	answer(w, "output", [][]float64{output})
}

func gradient(w http.ResponseWriter, r request) {
	if !fits(w, r, r.Sens, len(r.Config.Times)) {
		return
	}
	output := make([]float64, parameters)
	for i, s := range solve(r.Input[0], r.Config) {
		for j := range output {
			output[j] += r.Sens[i] * s[1+j]
		}
	}
	answer(w, "output", output)
}

func applyJacobian(w http.ResponseWriter, r request) {
	if !fits(w, r, r.Vec, parameters) {
		return
	}
	output := make([]float64, len(r.Config.Times))
	for i, s := range solve(r.Input[0], r.Config) {
		for j, x := range r.Vec {
			output[i] += s[1+j] * x
		}
	}
	answer(w, "output", output)
}

// fits refuses the request unless its input, its indices and the route's own
// vector suit the model.
func fits(w http.ResponseWriter, r request, vector []float64, length int) bool {
	problem := ""
	switch {
	case len(r.Input) != 1 || len(r.Input[0]) != parameters:
		problem = "the input must be one vector of three numbers"
	case r.InWrt != 0 || r.OutWrt != 0:
		problem = "inWrt and outWrt must be 0"
	case len(vector) != length:
		problem = "sens must have the size of the output, and vec that of the input"
	default:
		return true
	}
	refuse(w, http.StatusBadRequest, "InvalidInput", problem)
	return false
}

func answer[T any](w http.ResponseWriter, key string, value T) {
	reply(w, http.StatusOK, map[string]T{key: value})
}

func refuse(w http.ResponseWriter, status int, kind, message string) {
	reply(w, status, map[string]map[string]string{"error": {"type": kind, "message": message}})
}

func reply(w http.ResponseWriter, status int, body any) {
	text, err := json.Marshal(body)
	if err != nil {
		// No spelling of NaN suits every client. A server meant for rtolab may
		// write NaN or null instead, which rejects the proposal and carries on.
		refuse(w, http.StatusInternalServerError, "InvalidOutput", "the result is not finite")
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(text) // a client that has gone cannot be told
}
