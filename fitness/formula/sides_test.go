package formula

import (
	"reflect"
	"testing"
)

func TestSidesAreEvaluatedApartAndWithoutWeights(t *testing.T) {
	const rows = blockLanes + 3
	data := map[string][]float64{}
	wantLeft := Side{Text: "y", Columns: []string{"y"}}
	wantRight := Side{Text: "a*u + u*e", Columns: []string{"u", "e"}, HasParameters: true}
	for i := range rows {
		u := float64(i)
		data["u"], data["y"], data["e"], data["w"] = append(data["u"], u), append(data["y"], -u), append(data["e"], 2), append(data["w"], 9)
		wantLeft.Values, wantRight.Values = append(wantLeft.Values, -u), append(wantRight.Values, 5*u)
	}
	model, err := ParseModel(" y == a*u + u*e", "w", Variables{Names: []string{"a"}})
	if err != nil {
		t.Fatal(err)
	}
	left, right, err := model.Sides(data, []float64{3})
	if err != nil || !reflect.DeepEqual(left, wantLeft) || !reflect.DeepEqual(right, wantRight) {
		t.Errorf("got %v, %v and %v", left, right, err)
	}
	if _, _, err := model.Sides(data, nil); err == nil {
		t.Error("too few parameters were accepted")
	}
	if _, _, err := model.Sides(nil, []float64{3}); err == nil {
		t.Error("missing columns were accepted")
	}
}
