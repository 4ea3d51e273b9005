"""SPIR-V's numbers, under the names that its specification gives them.

These are plain classes of integers, since enums of this size would slow every start.
"""


class Op:
    """Opcodes, without the `Op` in front."""

    Nop, Undef, SourceContinued, Source, SourceExtension, Name, MemberName = 0, 1, 2, 3, 4, 5, 6
    String, Line, Extension, ExtInstImport, ExtInst, MemoryModel = 7, 8, 10, 11, 12, 14
    EntryPoint, ExecutionMode, Capability, TypeVoid, TypeBool, TypeInt = 15, 16, 17, 19, 20, 21
    TypeFloat, TypeVector, TypeMatrix, TypeImage, TypeSampler = 22, 23, 24, 25, 26
    TypeSampledImage, TypeArray, TypeRuntimeArray, TypeStruct, TypePointer = 27, 28, 29, 30, 32
    TypeFunction, TypeReserveId, TypeForwardPointer, ConstantTrue = 33, 36, 39, 41
    ConstantFalse, Constant, ConstantComposite, ConstantNull, SpecConstantTrue = 42, 43, 44, 46, 48
    SpecConstantFalse, SpecConstant, SpecConstantComposite, SpecConstantOp = 49, 50, 51, 52
    Function, FunctionParameter, FunctionEnd, FunctionCall, Variable = 54, 55, 56, 57, 59
    ImageTexelPointer, Load, Store, CopyMemory, CopyMemorySized = 60, 61, 62, 63, 64
    AccessChain, InBoundsAccessChain, PtrAccessChain, ArrayLength = 65, 66, 67, 68
    InBoundsPtrAccessChain, Decorate, MemberDecorate, DecorationGroup = 70, 71, 72, 73
    GroupDecorate, GroupMemberDecorate, VectorExtractDynamic, VectorInsertDynamic = 74, 75, 77, 78
    VectorShuffle, CompositeConstruct, CompositeExtract, CompositeInsert = 79, 80, 81, 82
    CopyObject, Transpose, SampledImage, ImageSampleImplicitLod = 83, 84, 86, 87
    ImageSampleExplicitLod, ImageSampleDrefImplicitLod, ImageSampleDrefExplicitLod = 88, 89, 90
    ImageSampleProjImplicitLod, ImageSampleProjExplicitLod = 91, 92
    ImageSampleProjDrefImplicitLod, ImageSampleProjDrefExplicitLod, ImageFetch = 93, 94, 95
    ImageGather, ImageDrefGather, ImageRead, ImageWrite, Image = 96, 97, 98, 99, 100
    ImageQuerySizeLod, ImageQuerySize, ImageQueryLod, ImageQueryLevels = 103, 104, 105, 106
    ImageQuerySamples, ConvertFToU, ConvertFToS, ConvertSToF, ConvertUToF = 107, 109, 110, 111, 112
    UConvert, SConvert, FConvert, ConvertPtrToU, ConvertUToPtr = 113, 114, 115, 117, 120
    Bitcast, SNegate, FNegate, IAdd, FAdd, ISub, FSub, IMul = 124, 126, 127, 128, 129, 130, 131, 132
    FMul, UDiv, SDiv, FDiv, UMod, SRem, SMod, FRem = 133, 134, 135, 136, 137, 138, 139, 140
    FMod, VectorTimesScalar, MatrixTimesScalar, VectorTimesMatrix = 141, 142, 143, 144
    MatrixTimesVector, MatrixTimesMatrix, OuterProduct, Dot, IAddCarry = 145, 146, 147, 148, 149
    ISubBorrow, UMulExtended, SMulExtended, Any, All, IsNan = 150, 151, 152, 154, 155, 156
    IsInf, LogicalEqual, LogicalNotEqual, LogicalOr, LogicalAnd = 157, 164, 165, 166, 167
    LogicalNot, Select, IEqual, INotEqual, UGreaterThan, SGreaterThan = 168, 169, 170, 171, 172, 173
    UGreaterThanEqual, SGreaterThanEqual, ULessThan, SLessThan = 174, 175, 176, 177
    ULessThanEqual, SLessThanEqual, FOrdEqual, FUnordEqual, FOrdNotEqual = 178, 179, 180, 181, 182
    FUnordNotEqual, FOrdLessThan, FUnordLessThan, FOrdGreaterThan = 183, 184, 185, 186
    FUnordGreaterThan, FOrdLessThanEqual, FUnordLessThanEqual = 187, 188, 189
    FOrdGreaterThanEqual, FUnordGreaterThanEqual, ShiftRightLogical = 190, 191, 194
    ShiftRightArithmetic, ShiftLeftLogical, BitwiseOr, BitwiseXor = 195, 196, 197, 198
    BitwiseAnd, Not, BitFieldInsert, BitFieldSExtract, BitFieldUExtract = 199, 200, 201, 202, 203
    BitReverse, BitCount, EmitVertex, EndPrimitive, EmitStreamVertex = 204, 205, 218, 219, 220
    EndStreamPrimitive, ControlBarrier, MemoryBarrier, AtomicLoad = 221, 224, 225, 227
    AtomicStore, AtomicExchange, AtomicCompareExchange = 228, 229, 230
    AtomicCompareExchangeWeak, AtomicIIncrement, AtomicIDecrement, AtomicIAdd = 231, 232, 233, 234
    AtomicISub, AtomicSMin, AtomicUMin, AtomicSMax, AtomicUMax = 235, 236, 237, 238, 239
    AtomicAnd, AtomicOr, AtomicXor, Phi, LoopMerge, SelectionMerge = 240, 241, 242, 245, 246, 247
    Label, Branch, BranchConditional, Switch, Kill, Return = 248, 249, 250, 251, 252, 253
    ReturnValue, Unreachable, IsValidReserveId, ImageSparseSampleImplicitLod = 254, 255, 282, 305
    ImageSparseSampleExplicitLod, ImageSparseSampleDrefImplicitLod = 306, 307
    ImageSparseSampleDrefExplicitLod, ImageSparseSampleProjImplicitLod = 308, 309
    ImageSparseSampleProjExplicitLod, ImageSparseSampleProjDrefImplicitLod = 310, 311
    ImageSparseSampleProjDrefExplicitLod, ImageSparseFetch, ImageSparseGather = 312, 313, 314
    ImageSparseDrefGather, ImageSparseTexelsResident, NoLine, ImageSparseRead = 315, 316, 317, 320
    ModuleProcessed, ExecutionModeId, DecorateId, GroupNonUniformElect = 330, 331, 332, 333
    GroupNonUniformAll, GroupNonUniformAny, GroupNonUniformAllEqual = 334, 335, 336
    GroupNonUniformBroadcastFirst, GroupNonUniformBallot, CopyLogical, PtrEqual = 338, 339, 400, 401
    PtrNotEqual, PtrDiff, TerminateInvocation, ExtInstWithForwardRefsKHR = 402, 403, 4416, 4433
    TraceRayKHR, ExecuteCallableKHR, ConvertUToAccelerationStructureKHR = 4445, 4446, 4447
    IgnoreIntersectionKHR, TerminateRayKHR, TypeCooperativeMatrixKHR = 4448, 4449, 4456
    CooperativeMatrixLoadKHR, CooperativeMatrixStoreKHR, TypeRayQueryKHR = 4457, 4458, 4472
    RayQueryInitializeKHR, ReadClockKHR, EmitMeshTasksEXT = 4473, 5056, 5294
    SetMeshOutputsEXT, ReportIntersectionKHR, TypeAccelerationStructureKHR = 5295, 5334, 5341
    DemoteToHelperInvocation, IsHelperInvocationEXT, AtomicFMinEXT = 5380, 5381, 5614
    AtomicFMaxEXT, DecorateString, MemberDecorateString, AtomicFAddEXT = 5615, 5632, 5633, 6035


class Capability:
    """The operand of `Op.Capability`. Those that only OpenCL's vendors add are left out."""

    Matrix, Shader, Geometry, Tessellation, Addresses, Linkage, Kernel = 0, 1, 2, 3, 4, 5, 6
    Vector16, Float16Buffer, Float16, Float64, Int64, Int64Atomics = 7, 8, 9, 10, 11, 12
    ImageBasic, ImageReadWrite, ImageMipmap, Pipes, Groups, DeviceEnqueue = 13, 14, 15, 17, 18, 19
    LiteralSampler, AtomicStorage, Int16, TessellationPointSize = 20, 21, 22, 23
    GeometryPointSize, ImageGatherExtended, StorageImageMultisample = 24, 25, 27
    UniformBufferArrayDynamicIndexing, SampledImageArrayDynamicIndexing = 28, 29
    StorageBufferArrayDynamicIndexing, StorageImageArrayDynamicIndexing, ClipDistance = 30, 31, 32
    CullDistance, ImageCubeArray, SampleRateShading, ImageRect, SampledRect = 33, 34, 35, 36, 37
    GenericPointer, Int8, InputAttachment, SparseResidency, MinLod = 38, 39, 40, 41, 42
    Sampled1D, Image1D, SampledCubeArray, SampledBuffer, ImageBuffer = 43, 44, 45, 46, 47
    ImageMSArray, StorageImageExtendedFormats, ImageQuery, DerivativeControl = 48, 49, 50, 51
    InterpolationFunction, TransformFeedback, GeometryStreams = 52, 53, 54
    StorageImageReadWithoutFormat, StorageImageWriteWithoutFormat, MultiViewport = 55, 56, 57
    SubgroupDispatch, NamedBarrier, PipeStorage, GroupNonUniform = 58, 59, 60, 61
    GroupNonUniformVote, GroupNonUniformArithmetic, GroupNonUniformBallot = 62, 63, 64
    GroupNonUniformShuffle, GroupNonUniformShuffleRelative, GroupNonUniformClustered = 65, 66, 67
    GroupNonUniformQuad, ShaderLayer, ShaderViewportIndex, UniformDecoration = 68, 69, 70, 71
    CoreBuiltinsARM, TileImageColorReadAccessEXT, TileImageDepthReadAccessEXT = 4165, 4166, 4167
    TileImageStencilReadAccessEXT, TensorsARM = 4168, 4174
    StorageTensorArrayDynamicIndexingARM, StorageTensorArrayNonUniformIndexingARM = 4175, 4176
    GraphARM, CooperativeMatrixLayoutsARM, Float8EXT = 4191, 4201, 4212
    Float8CooperativeMatrixEXT, FragmentShadingRateKHR, SubgroupBallotKHR = 4213, 4422, 4423
    DrawParameters, WorkgroupMemoryExplicitLayoutKHR = 4427, 4428
    WorkgroupMemoryExplicitLayout8BitAccessKHR = 4429
    WorkgroupMemoryExplicitLayout16BitAccessKHR, SubgroupVoteKHR = 4430, 4431
    StorageBuffer16BitAccess, UniformAndStorageBuffer16BitAccess = 4433, 4434
    StoragePushConstant16, StorageInputOutput16, DeviceGroup, MultiView = 4435, 4436, 4437, 4439
    VariablePointersStorageBuffer, VariablePointers, AtomicStorageOps = 4441, 4442, 4445
    SampleMaskPostDepthCoverage, StorageBuffer8BitAccess = 4447, 4448
    UniformAndStorageBuffer8BitAccess, StoragePushConstant8, DenormPreserve = 4449, 4450, 4464
    DenormFlushToZero, SignedZeroInfNanPreserve, RoundingModeRTE = 4465, 4466, 4467
    RoundingModeRTZ, RayQueryProvisionalKHR, RayQueryKHR = 4468, 4471, 4472
    UntypedPointersKHR, RayTraversalPrimitiveCullingKHR, RayTracingKHR = 4473, 4478, 4479
    TextureSampleWeightedQCOM, TextureBoxFilterQCOM, TextureBlockMatchQCOM = 4484, 4485, 4486
    TileShadingQCOM, CooperativeMatrixConversionQCOM, TextureBlockMatch2QCOM = 4495, 4496, 4498
    Float16ImageAMD, ImageGatherBiasLodAMD, FragmentMaskAMD = 5008, 5009, 5010
    StencilExportEXT, ImageReadWriteLodAMD, Int64ImageEXT, ShaderClockKHR = 5013, 5015, 5016, 5055
    ShaderEnqueueAMDX, QuadControlKHR, BFloat16TypeKHR = 5067, 5087, 5116
    BFloat16DotProductKHR, BFloat16CooperativeMatrixKHR = 5117, 5118
    SampleMaskOverrideCoverageNV, GeometryShaderPassthroughNV = 5249, 5251
    ShaderViewportIndexLayerEXT, ShaderViewportMaskNV, ShaderStereoViewNV = 5254, 5255, 5259
    PerViewAttributesNV, FragmentFullyCoveredEXT, MeshShadingNV = 5260, 5265, 5266
    ImageFootprintNV, MeshShadingEXT, FragmentBarycentricKHR = 5282, 5283, 5284
    ComputeDerivativeGroupQuadsKHR, FragmentDensityEXT = 5288, 5291
    GroupNonUniformPartitionedNV, ShaderNonUniform, RuntimeDescriptorArray = 5297, 5301, 5302
    InputAttachmentArrayDynamicIndexing, UniformTexelBufferArrayDynamicIndexing = 5303, 5304
    StorageTexelBufferArrayDynamicIndexing, UniformBufferArrayNonUniformIndexing = 5305, 5306
    SampledImageArrayNonUniformIndexing, StorageBufferArrayNonUniformIndexing = 5307, 5308
    StorageImageArrayNonUniformIndexing, InputAttachmentArrayNonUniformIndexing = 5309, 5310
    UniformTexelBufferArrayNonUniformIndexing = 5311
    StorageTexelBufferArrayNonUniformIndexing, RayTracingPositionFetchKHR = 5312, 5336
    RayTracingNV, RayTracingMotionBlurNV, VulkanMemoryModel = 5340, 5341, 5345
    VulkanMemoryModelDeviceScope, PhysicalStorageBufferAddresses = 5346, 5347
    ComputeDerivativeGroupLinearKHR, RayTracingProvisionalKHR = 5350, 5353
    CooperativeMatrixNV, FragmentShaderSampleInterlockEXT = 5357, 5363
    FragmentShaderShadingRateInterlockEXT, ShaderSMBuiltinsNV = 5372, 5373
    FragmentShaderPixelInterlockEXT, DemoteToHelperInvocation = 5378, 5379
    DisplacementMicromapNV, RayTracingOpacityMicromapEXT = 5380, 5381
    ShaderInvocationReorderNV, ShaderInvocationReorderEXT, BindlessTextureNV = 5383, 5388, 5390
    RayQueryPositionFetchKHR, CooperativeVectorNV, AtomicFloat16VectorNV = 5391, 5394, 5404
    RayTracingDisplacementMicromapNV, RawAccessChainsNV = 5409, 5414
    RayTracingSpheresGeometryNV, RayTracingLinearSweptSpheresGeometryNV = 5418, 5419
    Shader64BitIndexingEXT, CooperativeMatrixReductionsNV = 5426, 5430
    CooperativeMatrixConversionsNV, CooperativeMatrixPerElementOperationsNV = 5431, 5432
    CooperativeMatrixTensorAddressingNV, CooperativeMatrixBlockLoadsNV = 5433, 5434
    CooperativeVectorTrainingNV, RayTracingClusterAccelerationStructureNV = 5435, 5437
    TensorAddressingNV, IntegerFunctions2INTEL, AtomicFloat32MinMaxEXT = 5439, 5584, 5612
    AtomicFloat64MinMaxEXT, AtomicFloat16MinMaxEXT, ExpectAssumeKHR = 5613, 5616, 5629
    DotProductInputAll, DotProductInput4x8Bit, DotProductInput4x8BitPacked = 6016, 6017, 6018
    DotProduct, RayCullMaskKHR, CooperativeMatrixKHR = 6019, 6020, 6022
    ReplicatedCompositesEXT, BitInstructions, GroupNonUniformRotateKHR = 6024, 6025, 6026
    FloatControls2, FMAKHR, AtomicFloat32AddEXT, AtomicFloat64AddEXT = 6029, 6030, 6033, 6034
    OptNoneEXT, AtomicFloat16AddEXT, ArithmeticFenceEXT = 6094, 6095, 6144
    GroupUniformArithmeticKHR = 6400


class Decoration:
    """What `Op.Decorate` and `Op.MemberDecorate` say of their target."""

    RelaxedPrecision, SpecId, Block, BufferBlock, RowMajor, ColMajor = 0, 1, 2, 3, 4, 5
    ArrayStride, MatrixStride, BuiltIn, NoPerspective, Flat, Patch = 6, 7, 11, 13, 14, 15
    Centroid, Sample, Invariant, Restrict, Aliased, Volatile, Coherent = 16, 17, 18, 19, 20, 21, 23
    NonWritable, NonReadable, Location, Component, Index, Binding = 24, 25, 30, 31, 32, 33
    DescriptorSet, Offset, NoContraction, InputAttachmentIndex = 34, 35, 42, 43
    PerPrimitiveEXT, PerVertexKHR, NonUniform, RestrictPointer = 5271, 5285, 5300, 5355
    AliasedPointer, UserSemantic = 5356, 5635


class StorageClass:
    """Where a variable lives, or what a pointer points into."""

    UniformConstant, Input, Uniform, Output, Workgroup, Private, Function = 0, 1, 2, 3, 4, 6, 7
    PushConstant, Image, StorageBuffer, CallableDataKHR = 9, 11, 12, 5328
    IncomingCallableDataKHR, RayPayloadKHR, HitAttributeKHR = 5329, 5338, 5339
    IncomingRayPayloadKHR, ShaderRecordBufferKHR, PhysicalStorageBuffer = 5342, 5343, 5349
    TaskPayloadWorkgroupEXT = 5402


class BuiltIn:
    """The operand of `Decoration.BuiltIn`."""

    Position, PointSize, ClipDistance, CullDistance, PrimitiveId, InvocationId = 0, 1, 3, 4, 7, 8
    Layer, ViewportIndex, TessLevelOuter, TessLevelInner, TessCoord = 9, 10, 11, 12, 13
    FragCoord, PointCoord, FrontFacing, SampleId, SampleMask, FragDepth = 15, 16, 17, 18, 20, 22
    HelperInvocation, NumWorkgroups, WorkgroupSize, WorkgroupId = 23, 24, 25, 26
    LocalInvocationId, GlobalInvocationId, LocalInvocationIndex, SubgroupSize = 27, 28, 29, 36
    VertexIndex, InstanceIndex, BaseVertex, BaseInstance, DrawIndex = 42, 43, 4424, 4425, 4426
    ViewIndex, PrimitivePointIndicesEXT, PrimitiveLineIndicesEXT = 4440, 5294, 5295
    PrimitiveTriangleIndicesEXT, CullPrimitiveEXT, LaunchIdKHR = 5296, 5299, 5319
    LaunchSizeKHR = 5320


class ExecutionModel:
    """The stage of an entry point."""

    Vertex, TessellationControl, TessellationEvaluation, Geometry, Fragment = 0, 1, 2, 3, 4
    GLCompute, RayGenerationKHR, IntersectionKHR, AnyHitKHR = 5, 5313, 5314, 5315
    ClosestHitKHR, MissKHR, CallableKHR, TaskEXT, MeshEXT = 5316, 5317, 5318, 5364, 5365


class ExecutionMode:
    """What `Op.ExecutionMode` says of an entry point."""

    Invocations, OriginUpperLeft, EarlyFragmentTests, PointMode, DepthReplacing = 0, 7, 9, 10, 12
    LocalSize, InputPoints, InputLines, InputLinesAdjacency, Triangles = 17, 19, 20, 21, 22
    InputTrianglesAdjacency, Quads, Isolines, OutputVertices, OutputPoints = 23, 24, 25, 26, 27
    OutputLineStrip, OutputTriangleStrip, LocalSizeId, OutputLinesEXT = 28, 29, 38, 5269
    OutputPrimitivesEXT, OutputTrianglesEXT = 5270, 5298


class AddressingModel:
    """The first operand of `Op.MemoryModel`."""

    Logical, PhysicalStorageBuffer64 = 0, 5348


class MemoryModel:
    """The second operand of `Op.MemoryModel`."""

    Simple, GLSL450, Vulkan = 0, 1, 3


class Scope:
    """Which invocations an atomic or a barrier concerns."""

    Device, Workgroup, Subgroup, Invocation, QueueFamily = 1, 2, 3, 4, 5


class MemoryAccess:
    """The bits of a load's or a store's mask. An alignment follows `Aligned`."""

    Volatile, Aligned, Nontemporal, MakePointerAvailable, MakePointerVisible = 1, 2, 4, 8, 16
    NonPrivatePointer = 32


class ImageOperands:
    """The bits of an image instruction's mask. Their operands follow in this order."""

    Bias, Lod, Grad, ConstOffset, Offset, ConstOffsets, Sample, MinLod = 1, 2, 4, 8, 16, 32, 64, 128


class Dim:
    """An image type's dimension. Names that would start with a digit start with `Dim`."""

    Dim1D, Dim2D, Dim3D, Cube, Rect, Buffer, SubpassData = 0, 1, 2, 3, 4, 5, 6


class ImageFormat:
    """The format that a storage image's type states."""

    Unknown, Rgba32f, Rgba16f, R32f, Rgba8, Rgba8Snorm, Rg32f, Rg16f = 0, 1, 2, 3, 4, 5, 6, 7
    R11fG11fB10f, R16f, Rgba16, Rgb10A2, Rg16, Rg8, R16, R8 = 8, 9, 10, 11, 12, 13, 14, 15
    Rgba16Snorm, Rg16Snorm, Rg8Snorm, R16Snorm, R8Snorm, Rgba32i = 16, 17, 18, 19, 20, 21
    Rgba16i, Rgba8i, R32i, Rg32i, Rg16i, Rg8i, R16i, R8i = 22, 23, 24, 25, 26, 27, 28, 29
    Rgba32ui, Rgba16ui, Rgba8ui, R32ui, Rgb10a2ui, Rg32ui, Rg16ui = 30, 31, 32, 33, 34, 35, 36
    Rg8ui, R16ui, R8ui, R64ui, R64i = 37, 38, 39, 40, 41
