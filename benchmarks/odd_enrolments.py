"""What five people of graz2b get when a sixth enrols odd accounts, before them or after."""

from harness.experiments.odd_enrolments import KINDS, odd_templates, rates_with


def main() -> None:
    plain = rates_with(list)
    print(f"None: FAR {plain.far:.2%}, FRR {plain.frr:.1%}")
    for kind, how in KINDS.items():
        odd = odd_templates(*how)
        for when, joining in (("after", lambda site, odd=odd: site + odd), ("before", odd.__add__)):
            rates = rates_with(joining)
            print(f"{kind}, {when}: FAR {rates.far:.2%}, FRR {rates.frr:.1%}; warning: {odd[0].oddity}")


if __name__ == "__main__":
    main()
