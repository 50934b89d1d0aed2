package plugintest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/headroom/headroom/sdk"
)

// optionKeys are those that the solver declares. A check of them is skipped if there are none.
func (s *solverSuite) optionKeys() (sdk.ConfigurableSolver, []string, error) {
	const none = skip("it declares no options")
	solver, is := s.solver.(sdk.ConfigurableSolver)
	if !is {
		return nil, nil, none
	}
	keys, err := solver.OptionKeys(s.ctx)
	if err == nil && len(keys) == 0 {
		err = none
	}
	return solver, keys, err
}

func (s *solverSuite) namesItsOptions() error {
	_, keys, err := s.optionKeys()
	for i, key := range keys {
		if key == "" || strings.ContainsAny(key, ":,= \t\n") {
			return fmt.Errorf("the key %q is empty, or holds a colon, a comma, an equals sign or a space", key)
		}
		if slices.Contains(keys[:i], key) {
			return fmt.Errorf("the key %q is declared twice", key)
		}
	}
	return err
}

// survivesBadValues cannot demand a refusal, since an option may take any text.
func (s *solverSuite) survivesBadValues() error {
	solver, keys, err := s.optionKeys()
	if err != nil {
		return err
	}
	for _, key := range keys {
		if _, err := solver.With(sdk.SolverOptions{key: "nonsense"}).Info(s.ctx); isFault(err) {
			return fmt.Errorf("with %s=nonsense, Info must answer or end with INVALID_ARGUMENT: %w", key, err)
		}
	}
	return s.solves(knownPrograms()[0])
}
