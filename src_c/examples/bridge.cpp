// A bridge of five like components, with ownership in a unique_ptr and failures as exceptions.
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <vector>

#include <fastrel.h>

using Lifetime = std::unique_ptr<fastrel_lifetime, decltype(&fastrel_release)>;

template <class Function, class... Arguments> Lifetime make(Function function, Arguments... arguments)
{
    fastrel_lifetime *result;
    fastrel_error error;
    fastrel_status status = function(arguments..., &result, &error);
    Lifetime owned(result, fastrel_release);
    if (status != FASTREL_OK)
        throw std::runtime_error(error.message);
    return owned;
}

static Lifetime bridge(double rate)
{
    const fastrel_parameter parameter{"rate", rate};
    Lifetime law = make(fastrel_law, "exponential", 1, &parameter);
    const std::vector<fastrel_lifetime *> components(5, law.get());

    const int ac[] = {0, 2}, bd[] = {1, 3}, aed[] = {0, 4, 3}, bec[] = {1, 4, 2};
    const int paths[] = {FASTREL_BLOCK(0), FASTREL_BLOCK(1), FASTREL_BLOCK(2), FASTREL_BLOCK(3)};
    const fastrel_block blocks[] = {{2, 2, ac}, {2, 2, bd}, {3, 3, aed}, {3, 3, bec}, {1, 4, paths}};
    return make(fastrel_system, components.size(), components.data(), 5, blocks, 0);
}

int main()
{
    for (double rate : {1e-3, -1.0}) {
        try {
            double mttf;
            fastrel_error error;
            if (fastrel_mttf(bridge(rate).get(), &mttf, &error) != FASTREL_OK)
                throw std::runtime_error(error.message);
            std::printf("MTTF %.6f\n", mttf);
        } catch (const std::runtime_error &error) {
            std::printf("refused: %s\n", error.what());
        }
    }
}
