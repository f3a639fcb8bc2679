package formula

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// suggest returns a hint that names the known word nearest to a wrong one, or
// else the fallback.
func suggest(wrong string, known []string, fallback string) string {
	const longest = 64 // the distance takes quadratic time
	hint, nearest := fallback, len(wrong)/4+2
	for _, word := range known {
		if len(wrong) > longest || len(word) > longest {
			continue
		}
		distance := levenshtein.ComputeDistance(strings.ToLower(wrong), strings.ToLower(word))
		if sortedLetters(wrong) == sortedLetters(word) { // a slip of the fingers
			distance = min(distance, 1)
		}
		if distance < nearest && distance < max(utf8.RuneCountInString(wrong), utf8.RuneCountInString(word)) {
			hint, nearest = fmt.Sprintf("did you mean %s?", word), distance
		}
	}
	return hint
}

func sortedLetters(word string) string { return string(slices.Sorted(slices.Values([]rune(word)))) }

// foreignNames are what others call our functions.
var foreignNames = map[string]string{
	"sine": "sin", "cosine": "cos", "tangent": "tan", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2",
	"fabs": "abs", "power": "pow", "ceiling": "ceil", "sgn": "sign", "signum": "sign", "product": "prod",
	"minimum": "min", "maximum": "max", "where": "if", "ifelse": "if",
}

// suggestFunction does not go by distance, because a name that is one letter from
// ours is often another function: asinh, sinc, cot, exp2.
func suggestFunction(wrong string) string {
	wrong, names := strings.ToLower(wrong), functionNames()
	ours, ok := foreignNames[wrong]
	if i := slices.IndexFunc(names, func(name string) bool { return sortedLetters(name) == sortedLetters(wrong) }); i >= 0 {
		ours, ok = names[i], true
	}
	if ok {
		return "did you mean " + ours + "?"
	}
	return "the functions are " + strings.Join(names, " ")
}

// describeCharacter explains the first of some text, with which no token starts.
func describeCharacter(rest string) string {
	character, size := utf8.DecodeRuneInString(rest)
	message, following := fmt.Sprintf("a formula cannot have the character %q", character), rest[size:]
	switch {
	case character == '.' && strings.IndexAny(following, "^*/") == 0:
		return fmt.Sprintf("%s here: write %c without the dot", message, following[0])
	case character == '.' && leadingName(following) != "":
		return fmt.Sprintf("%s here: write %s without a package in front", message, leadingName(following))
	case character == '~':
		return message + ": write a model as LEFT = RIGHT with every parameter in it, such as y = a*x + b"
	case strings.ContainsRune("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", character):
		return message + ": write a power with ^, as in x^2"
	case character == '&':
		return message + ": multiply conditions, as in (a < b)*(c < d), or give each constraint by itself"
	case character == '|':
		return message + ": write abs(x) for |x|, and max(a < b, c < d) for either condition"
	case character == '%':
		return message + ": write mod(x, y)"
	}
	return message
}

// refuseDefinition fails at an equation such as "f(x) = ...", with some advice.
func (s source) refuseDefinition(e *expr, advice string) {
	if !e.isRelation() || e.operators[0].text != "=" {
		return
	}
	left := e.args[0]
	if left.kind == callExpr && !slices.Contains(functionNames(), left.text) {
		s.fail(left.offset, "%s(...) = would define a function: %s", left.text, advice)
	}
}
