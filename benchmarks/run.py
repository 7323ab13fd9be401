"""`make bench`: every benchmark in one run. With a file name, it also draws the growth plot."""

from benchmarks import against_release, growth, models, own_data, ratios, whole_commands
from jotrd.comparisons.studies.storage.provenance import in_words, provenance

if __name__ == "__main__":
    print(in_words(provenance()))
    ratios.main()
    growth.main()
    models.main()
    own_data.main()
    whole_commands.main()
    against_release.main()
