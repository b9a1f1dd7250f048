// The one loop behind all four kinds of interaction: targets in the lanes, sources one at a time.
// Included like core/lanes-inl.h, and after it. `Math` is a kernel's mathematics, such as CoulombMath.

template <class Math, class L>
HWY_INLINE void AddSource(const Math& math, const typename L::V d[3], typename L::V core_squared,
                          const typename L::V strengths[], typename L::V fields[]) {
  auto squared = L::Fma(d[0], d[0], L::Fma(d[1], d[1], d[2] * d[2]));
  if constexpr (Math::kUsesCores) squared = L::Max(squared, core_squared);
  math.Add(d, squared, strengths, fields);
}

template <class Math, class Real>
void InteractWithGroup(const Interactions<Real>& work, const KernelParameters& parameters, int group) {
  using L = Lanes<Real>;
  using V = typename L::V;
  const Math math(parameters);
  const Groups<Real>&targets = work.targets, &sources = work.sources;
  const Group& target = targets.groups[group];
  for (int done = 0; done < target.count; done += L::kCount) {
    const std::size_t slot = target.first + done;
    const V core = L::Load(&targets.cores[slot]);
    // Each source group is summed apart and then added, which keeps rounding error from growing with the list.
    alignas(kAlignment) Real totals[Math::kOutputs][L::kCount] = {};
    for (std::size_t item = work.lists.starts[group]; item < work.lists.starts[group + 1]; ++item) {
      const Group& source = sources.groups[work.lists.sources[item]];
      const V x = L::Load(&targets.x[slot]) + L::Splat(target.centre[0] - source.centre[0]);
      const V y = L::Load(&targets.y[slot]) + L::Splat(target.centre[1] - source.centre[1]);
      const V z = L::Load(&targets.z[slot]) + L::Splat(target.centre[2] - source.centre[2]);
      V fields[Math::kOutputs];
      for (V& field : fields) field = L::Splat(0);
      for (std::size_t j = source.first; j < source.first + source.count; ++j) {
        const V d[3] = {x - L::Splat(sources.x[j]), y - L::Splat(sources.y[j]), z - L::Splat(sources.z[j])};
        V strengths[Math::kInputs];
        for (int c = 0; c < Math::kInputs; ++c) strengths[c] = L::Splat(work.strengths[j * Math::kInputs + c]);
        AddSource<Math, L>(math, d, core * L::Splat(sources.cores[j]), strengths, fields);
      }
      for (int c = 0; c < Math::kOutputs; ++c) L::Store(L::Load(totals[c]) + fields[c], totals[c]);
    }
    for (int lane = 0; lane < L::kCount; ++lane) {
      for (int c = 0; c < Math::kOutputs; ++c) work.fields[(slot + lane) * Math::kOutputs + c] = totals[c][lane];
    }
  }
}

template <class Math, class Real>
void Interact(const Interactions<Real>& work, const KernelParameters& parameters) {
  const int groups = work.targets.groups.size();
#pragma omp parallel for schedule(dynamic, 2) num_threads(work.threads)
  for (int group = 0; group < groups; ++group) InteractWithGroup<Math>(work, parameters, group);
}

template <template <class> class Math>
void Compile(Kernel& kernel) {
  using Single = Math<Lanes<float>>;
  static_assert(Single::kInputs <= kMaxChannels && Single::kOutputs <= kMaxChannels);
  kernel.inputs = Single::kInputs;
  kernel.outputs = Single::kOutputs;
  kernel.run_single = Interact<Single, float>;
  kernel.run_double = Interact<Math<Lanes<double>>, double>;
}
