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
    """The operand of `Op.Capability`."""

    Matrix, Shader, Geometry, Tessellation, Float16, Float64, Int64 = 0, 1, 2, 3, 9, 10, 11
    Int64Atomics, Int16, TessellationPointSize, GeometryPointSize = 12, 22, 23, 24
    ImageGatherExtended, StorageImageMultisample, UniformBufferArrayDynamicIndexing = 25, 27, 28
    SampledImageArrayDynamicIndexing, StorageBufferArrayDynamicIndexing = 29, 30
    StorageImageArrayDynamicIndexing, ClipDistance, CullDistance, ImageCubeArray = 31, 32, 33, 34
    SampleRateShading, Int8, InputAttachment, SparseResidency, MinLod = 35, 39, 40, 41, 42
    Sampled1D, Image1D, SampledCubeArray, SampledBuffer, ImageBuffer = 43, 44, 45, 46, 47
    ImageMSArray, StorageImageExtendedFormats, ImageQuery, DerivativeControl = 48, 49, 50, 51
    InterpolationFunction, StorageImageReadWithoutFormat = 52, 55
    StorageImageWriteWithoutFormat, MultiViewport, GroupNonUniform = 56, 57, 61
    GroupNonUniformVote, GroupNonUniformArithmetic, GroupNonUniformBallot = 62, 63, 64
    ShaderLayer, ShaderViewportIndex, DrawParameters = 69, 70, 4427
    WorkgroupMemoryExplicitLayoutKHR, WorkgroupMemoryExplicitLayout8BitAccessKHR = 4428, 4429
    WorkgroupMemoryExplicitLayout16BitAccessKHR, StorageBuffer16BitAccess = 4430, 4433
    UniformAndStorageBuffer16BitAccess, StoragePushConstant16 = 4434, 4435
    StorageInputOutput16, MultiView, VariablePointersStorageBuffer = 4436, 4439, 4441
    VariablePointers, StorageBuffer8BitAccess, UniformAndStorageBuffer8BitAccess = 4442, 4448, 4449
    StoragePushConstant8, RayQueryKHR, RayTracingKHR, Int64ImageEXT = 4450, 4472, 4479, 5016
    ShaderClockKHR, MeshShadingEXT, ShaderNonUniform = 5055, 5283, 5301
    RuntimeDescriptorArray, UniformBufferArrayNonUniformIndexing = 5302, 5306
    SampledImageArrayNonUniformIndexing, StorageBufferArrayNonUniformIndexing = 5307, 5308
    StorageImageArrayNonUniformIndexing, InputAttachmentArrayNonUniformIndexing = 5309, 5310
    UniformTexelBufferArrayNonUniformIndexing = 5311
    StorageTexelBufferArrayNonUniformIndexing, VulkanMemoryModel = 5312, 5345
    VulkanMemoryModelDeviceScope, PhysicalStorageBufferAddresses = 5346, 5347
    DemoteToHelperInvocation, AtomicFloat32MinMaxEXT, AtomicFloat64MinMaxEXT = 5379, 5612, 5613
    AtomicFloat16MinMaxEXT, AtomicFloat32AddEXT, AtomicFloat64AddEXT = 5616, 6033, 6034
    AtomicFloat16AddEXT = 6095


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
