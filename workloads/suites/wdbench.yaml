# WDBench (Angles and others, ISWC 2022) on a sample of Wikidata: `optbench fetch wdbench`, then `optbench run wdbench`.
# With `--data DUMP` it runs on all of Wikidata.
datasets:
  - name: wikidata-sample
    template: <http://www.wikidata.org/entity/{1}> <http://www.wikidata.org/prop/direct/{2}> <http://www.wikidata.org/entity/{3}>
    header: false
    downloads:
      - url: https://raw.githubusercontent.com/tsafavi/codex/3132e426c2a6b643b70bad679905a3a6270be440/data/triples/codex-m/train.txt
        sha256: d99c3437ab51690391a26d96976adf6e5494dba7ef6902e77000551bfa566556
        bytes: 3660213
        licence: MIT, for CoDEx-M by Safavi and Koutra
      - url: https://raw.githubusercontent.com/tsafavi/codex/3132e426c2a6b643b70bad679905a3a6270be440/data/triples/codex-m/valid.txt
        sha256: 11c323096367354940846b9ed940c5dabddc1d20a70474222babe7e7fd28b28d
        bytes: 203470
        licence: MIT, for CoDEx-M by Safavi and Koutra
      - url: https://raw.githubusercontent.com/tsafavi/codex/3132e426c2a6b643b70bad679905a3a6270be440/data/triples/codex-m/test.txt
        sha256: 0575ce05e4ce915e395bb4f708e8df9547989dd4c8c71407cbfd78c19daffcf7
        bytes: 203693
        licence: MIT, for CoDEx-M by Safavi and Koutra
      - url: https://raw.githubusercontent.com/pykeen/ilpc2022/3d0166dc78a91c6f9075e988f7ddaa68b10f3704/data/large/inference.txt
        sha256: e9f59ca42e329422b8046a44f780415ee61e88ec73eef735b4b10f1a44f12877
        bytes: 1493170
        licence: CC0, for ILPC 2022 by Galkin, Berrendorf and Hoyt
      - url: https://raw.githubusercontent.com/pykeen/ilpc2022/3d0166dc78a91c6f9075e988f7ddaa68b10f3704/data/large/inference_test.txt
        sha256: a02b6513e0bc38d51e9a0b429b7c66dded5f600e02c6be83c812e488aab566e5
        bytes: 197835
        licence: CC0, for ILPC 2022 by Galkin, Berrendorf and Hoyt
      - url: https://raw.githubusercontent.com/pykeen/ilpc2022/3d0166dc78a91c6f9075e988f7ddaa68b10f3704/data/large/inference_validation.txt
        sha256: 8c598721d316430bf406d223025b7b28a5dc7f23b277ae83f11d1265fac4aa81
        bytes: 197354
        licence: CC0, for ILPC 2022 by Galkin, Berrendorf and Hoyt
      - url: https://raw.githubusercontent.com/pykeen/ilpc2022/3d0166dc78a91c6f9075e988f7ddaa68b10f3704/data/large/train.txt
        sha256: 7dafd48be5a02795b767805c8b16204b1c555aae4b9dd12094cbcc072c873152
        bytes: 4062664
        licence: CC0, for ILPC 2022 by Galkin, Berrendorf and Hoyt
      - url: https://raw.githubusercontent.com/migalkin/StarE/f40a5ee082d61851477e9870c21e991c7d91deb3/data/clean/wd50k/triples/train.txt
        sha256: 4f3d368a3ea20721e2f45ecc770bb8de2b3c5f0319967873322b25dcdbb92ba8
        bytes: 3358487
        licence: CC BY 4.0, for WD50K by Galkin and others
      - url: https://raw.githubusercontent.com/migalkin/StarE/f40a5ee082d61851477e9870c21e991c7d91deb3/data/clean/wd50k/triples/valid.txt
        sha256: d82f76567f5b13008e48c2767681c666aa1448b6b40d23c5bca755fd8f46532b
        bytes: 487324
        licence: CC BY 4.0, for WD50K by Galkin and others
      - url: https://raw.githubusercontent.com/migalkin/StarE/f40a5ee082d61851477e9870c21e991c7d91deb3/data/clean/wd50k/triples/test.txt
        sha256: f17b0ed15046f44d5599fca6fa0e2166424c9fbb968567eb6308947edd82aee6
        bytes: 939181
        licence: CC BY 4.0, for WD50K by Galkin and others
queries:
  - url: https://raw.githubusercontent.com/MillenniumDB/WDBench/6767ee2612ad0cde510c3e2791f4ad7acf7794ab/Queries/single_bgps.txt
    sha256: 9cc37e9fab345adde151f04c3596c26cd716c049f1141cfb232f6cdfee53aa24
    bytes: 23208
    licence: WDBench states none
    around: SELECT * { PATTERN } LIMIT 100000
    family: single_bgps
    only_served: true
  - url: https://raw.githubusercontent.com/MillenniumDB/WDBench/6767ee2612ad0cde510c3e2791f4ad7acf7794ab/Queries/multiple_bgps.txt
    sha256: eda026a5b75018ce0c425d555bf357ddc3af361311ca7d84d9c8fb5ca583d348
    bytes: 143209
    licence: WDBench states none
    around: SELECT * { PATTERN } LIMIT 100000
    family: multiple_bgps
    only_served: true
  - url: https://raw.githubusercontent.com/MillenniumDB/WDBench/6767ee2612ad0cde510c3e2791f4ad7acf7794ab/Queries/opts.txt
    sha256: e6f8d1a24df1af3893f3f7ce4a372c494f5d101133ce5398b59fbd79988f5c7a
    bytes: 164013
    licence: WDBench states none
    around: SELECT * { PATTERN } LIMIT 100000
    family: opts
    only_served: true
  - url: https://raw.githubusercontent.com/MillenniumDB/WDBench/6767ee2612ad0cde510c3e2791f4ad7acf7794ab/Queries/paths.txt
    sha256: d2a1aa87a2b256d22b71765648b7136eaa7942a8aa737e0b933e5106d2a81cec
    bytes: 81665
    licence: WDBench states none
    around: SELECT * { PATTERN } LIMIT 100000
    family: paths
    only_served: true
  - url: https://raw.githubusercontent.com/MillenniumDB/WDBench/6767ee2612ad0cde510c3e2791f4ad7acf7794ab/Queries/c2rpqs.txt
    sha256: a3fa446a74c3c05a901708f41616d6d7861ddab7f082ce6107caeba372a7c233
    bytes: 136117
    licence: WDBench states none
    around: SELECT * { PATTERN } LIMIT 100000
    family: c2rpqs
    only_served: true
engines: [hybrid, oxigraph]
repetitions: 1 # as in WDBench; a class has hundreds of queries
timeout: 1s
memory: 4GB
