// fmt's compiled part, for binaries that cannot count on its shared library. Its header-only mode
// would be inlined whole into each flattened function.

#include <fmt/format-inl.h>

FMT_BEGIN_NAMESPACE
namespace detail {

template thousands_sep_result<char> thousands_sep_impl<char>(locale_ref);
template char decimal_point_impl<char>(locale_ref);
template dragonbox::decimal_fp<float> dragonbox::to_decimal(float) noexcept;
template dragonbox::decimal_fp<double> dragonbox::to_decimal(double) noexcept;
#if FMT_VERSION / 10000 == 10 || FMT_VERSION / 100 == 1100
template void vformat_to(buffer<char>&, string_view, vformat_args<>::type, locale_ref);
#endif
// The class has moved between releases, so this only asks for it.
[[gnu::used]] constexpr auto kLocaleOf = &locale_ref::get<std::locale>;

}  // namespace detail
FMT_END_NAMESPACE
