"""`make bench`: the benchmarks of the paper's problem, of convex models and of whole commands."""

from benchmarks import growth, models, own_data, ratios, whole_commands
from jotrd.comparisons.studies.storage.provenance import in_words, provenance

if __name__ == "__main__":
    print(in_words(provenance()))
    ratios.main()
    growth.main()
    models.main()
    own_data.main()
    whole_commands.main()
